"""What the importer does about each field of dger.dat, a NEWAVE deck's general data (dados gerais).

A deck is the set of input files of one NEWAVE run. The library inewave parses dger.dat, and the fields have
inewave's names. Every field that it knows is in `SETTINGS`, `SWITCHES` or `NO_EFFECT`, or is
`GAUGE_COUNT_FIELD`. Lines are numbered from 1, as in inewave's layout of the file. general_data.py reads
the values. An REE (reservatório equivalente de energia) is a group of plants that NEWAVE treats as one.
"""

from typing import NamedTuple

from ltgs.newave.import_notes import Heading


class Setting(NamedTuple):
    """A value that the importer uses, with its range. If it is needed and missing, the deck is refused."""

    line: int
    meaning: str
    least: int
    most: int


class Switch(NamedTuple):
    """A whole number that turns something on or off."""

    line: int
    label: str  # the text that official decks have on that line
    heading: Heading  # the kind of note that the switch gives
    note: str  # what the user is told, unless the value is among `silent_values`
    default: int = 0  # the value for a deck that lacks the line
    silent_values: tuple[int, ...] = (0,)


SETTINGS = {
    "num_anos_estudo": Setting(4, "the number of years", 1, 100),
    "mes_inicio_estudo": Setting(6, "the first month", 1, 12),
    "ano_inicio_estudo": Setting(7, "the first year", 1000, 9000),
    "ano_inicial_historico": Setting(21, "the first year of the flows", 1000, 9000),
    "volume_inicial_subsistema": Setting(24, "an initial storage", 0, 100),
    "taxa_de_desconto": Setting(26, "the discount rate", 0, 100),
}


def _followed(line: int, label: str, default: int, otherwise: str = "") -> Switch:
    """Describe a switch that the importer obeys. `otherwise` is the note for any value except the default."""
    return Switch(line, label, Heading.ASSUMED, otherwise, default, (default,))


def _warning(line: int, label: str, missing: str, silent: tuple[int, ...] = (0,)) -> Switch:
    """Describe a switch that changes the meaning of an imported file, in a way that no case can model.

    `missing` is the warning, which says what the case lacks. The values in `silent` give no warning, and the
    first of them is the default.
    """
    return Switch(line, label, Heading.WARNING, missing, silent[0], silent)


def _not_modelled(line: int, label: str, feature: str) -> Switch:
    """Describe a switch that adds a feature whose data is in a file that is not read."""
    return Switch(line, label, Heading.NOT_MODELLED, feature)


SWITCHES = {
    "duracao_periodo": _warning(
        3, "DURACAO DO PERIODO", "the deck's stages are not single months, but the case's are", (1,)
    ),
    "num_anos_pre_estudo": _warning(
        8,
        "No. DE ANOS PRE",
        "the years before the study are missing, so the initial storages apply to the study's first month "
        "and not to the start of those years",
    ),
    "num_anos_pos_estudo": _followed(9, "No. DE ANOS POS", 0),
    "calcula_volume_inicial": _followed(
        22, "CALCULA VOL.INICIAL", 1, "initial storages are given by group of plants (REE) and not by plant"
    ),
    "num_anos_manutencao_utes": _followed(33, "No. ANOS MANUT.UTE'S", 1),
    "restricao_itaipu": _warning(
        35, "RESTRICAO DE ITAIPU", "the limits of itaipu.dat are missing, so Itaipu is an ordinary plant"
    ),
    "bid": _warning(
        36, "BID", "the demand-side bids of bid.dat are missing, so no load responds to the price"
    ),
    "perdas_rede_transmissao": _warning(
        37,
        "PERDAS P/ TRANSMISSAO",
        "the transmission losses of loss.dat are missing, so plants and links deliver all their power",
    ),
    "outros_usos_da_agua": _followed(41, "OUTROS USOS DA AGUA", 1, "no withdrawals"),
    "curva_aversao": _warning(
        43,
        "C.AVERSAO/PENAL.VMINP",
        "the penalized minimum storages of curva.dat and of modif.dat's VMINP are missing, so reservoirs may "
        "be drawn below them at no cost",
    ),
    "agrupamento_livre": _not_modelled(47, "AGRUPAMENTO LIVRE", "limits on groups of links"),
    "considera_carga_adicional": _followed(51, "CONS. CARGA ADICIONAL", 1, "no additional loads"),
    "despacho_antecipado_gnl": _warning(
        55,
        "DESP. ANTEC. GNL",
        "the advance orders of adterm.dat are missing, so plants that burn liquefied gas are dispatched in "
        "the month itself, like any other",
    ),
    "considera_ghmin": _not_modelled(57, "CONSIDERA GHMIN", "minimum hydro generation"),
    "simulacao_final_com_data": _warning(
        58,
        "S.F. COM DATA",
        "the final simulation's own start and initial storages are missing, so the case starts with the "
        "study",
    ),
    "sar": _not_modelled(60, "SAR", "the risk aversion surface"),
    "cvar": _not_modelled(61, "CVAR", "risk aversion"),
    "desconsidera_vazao_minima": _followed(63, "DESCONSIDERA VAZMIN", 0, "no minimum releases"),
    "restricoes_eletricas": _not_modelled(64, "RESTRICOES ELETRICAS", "limits on groups of plants"),
    "restricoes_emissao_gee": _not_modelled(82, "REST. EMISSAO GEE", "limits on emissions"),
    "restricoes_fornecimento_gas": _not_modelled(84, "REST. FORNEC. GAS", "limits on the supply of gas"),
    "considera_geracao_eolica": _warning(
        86,
        "GERACAO EOLICA",
        "the wind generation of the deck's wind files (usually eolica-*.csv) is missing. Such a deck leaves "
        "that wind out of sistema.dat, so the case's demand and prices are too high. Subtract the wind from "
        "demand.csv, or import a deck that has it in sistema.dat",
    ),
    # For this switch, 1 turns on both limits on discharge, 2 only TURBMAXT, and 3 only TURBMINT.
    "restricao_turbinamento": _warning(
        87, "REST. TURBINAMENTO", "the minimum discharges of modif.dat's TURBMINT are missing", (0, 2)
    ),
    "restricao_defluencia": _warning(
        88, "REST. DEFL. MAXIMA", "the maximum releases of modif.dat's VAZMAXT are missing"
    ),
    "restricao_lpp_turbinamento_maximo_ree": _not_modelled(
        91, "REST.LPP TURB.MAX REE", "limits on an REE's discharge that depend on its storage"
    ),
    "restricao_lpp_defluencia_maxima_ree": _not_modelled(
        92, "REST.LPP DEFL.MAX REE", "limits on an REE's release that depend on its storage"
    ),
    "restricao_lpp_turbinamento_maximo_uhe": _not_modelled(
        93, "REST.LPP TURB.MAX UHE", "limits on a plant's discharge that depend on its storage"
    ),
    "restricao_lpp_defluencia_maxima_uhe": _not_modelled(
        94, "REST.LPP DEFL.MAX UHE", "limits on a plant's release that depend on its storage"
    ),
    "restricoes_eletricas_especiais": _warning(
        95,
        "REST.ELETRI ESPECIAIS",
        "the special electrical constraints are missing, so only sistema.dat limits the links",
    ),
    "fcf_pos_estudo": _warning(
        97,
        "FCF POS ESTUDO",
        "the future cost function that values the water left at the end is missing, and the final targets "
        "replace it",
    ),
    "estacoes_bombeamento": _warning(
        98, "ESTACOES BOMBEAMENTO", "the pumping stations are missing, with their water and their load"
    ),
    "canal_desvio": _warning(
        99,
        "CANAL DE DESVIO",
        "the diversion canals of hidr.dat and of modif.dat's CDESVIO are missing, so all water follows "
        "confhd.dat's rivers",
    ),
    "restricoes_rhq": _warning(
        100,
        "REST.HID. VAZAO(RHQ)",
        "the hydraulic constraints on flows are missing, so only hidr.dat and modif.dat limit releases",
    ),
    "restricoes_rhv": _warning(
        101,
        "REST.HID. VOLUME(RHV)",
        "the hydraulic constraints on volumes are missing, so only hidr.dat and modif.dat limit storages",
    ),
    "calcula_prodt_media_sin": _warning(
        104,
        "the system's mean productivity",
        "NEWAVE's own calculation of this mean is missing. The price of a missed release is converted from "
        "penalid.dat with the importer's mean, so it may differ from NEWAVE's",
    ),
}

# This field shares line 21 with the first year of the flows. It gives the number of gauges in vazoes.dat.
GAUGE_COUNT_FIELD = "tamanho_registro_arquivo_historico"
GAUGE_COUNT_BY_VALUE = {0: 320, 1: 600}

# The fields that have no effect on a case, by what they control. Names are separated by white space.
NO_EFFECT = {
    "titles, reports and kept files": """
        nome_caso imprime_dados imprime_mercados imprime_energias imprime_modelo_estocastico
        imprime_subsistema impressao_operacao impressao_convergencia intervalo_para_gravar impressao_ena
        impressao_cortes_ativos_sim_final mantem_arquivos_energias memoria_calculo_cortes
        impressao_estados_geracao_cortes impressao_desvios_fpha gera_arquivo_cortes_unico
        mantem_arquivos_cortes_por_periodo periodos_manutencao_cortes primeira_profundidade_risco_deficit
        segunda_profundidade_risco_deficit
    """,
    "NEWAVE's algorithm and its use of the computer": """
        tipo_execucao num_max_iteracoes num_minimo_iteracoes num_forwards num_aberturas aberturas_variaveis
        tolerancia delta_zsup delta_zinf deltas_consecutivos considera_zsup_min_convergencia converge_no_zero
        desconsidera_convergencia_estatistica inicio_teste_convergencia consulta_fcf
        selecao_de_cortes_backward selecao_de_cortes_forward janela_de_cortes eliminacao_cortes
        aproveitamento_bases_backward ordenacao_automatica equalizacao_penal_intercambio
        utiliza_gerenciamento_pls comunicacao_dois_niveis armazenamento_local_arquivos_temporarios
        alocacao_memoria_ena alocacao_memoria_cortes solver
    """,
    "NEWAVE's final simulation of its policy": """
        tipo_simulacao_final agregacao_simulacao_final num_series_sinteticas num_anos_pos_sim_final
        iteracao_para_simulacao_final racionamento_preventivo
    """,
    "NEWAVE's stochastic model of the inflows (a case uses the historical flows)": """
        ordem_maxima_parp reducao_automatica_ordem consideracao_media_anual_afluencias tipo_geracao_enas
        considera_tendencia_hidrologica_calculo_politica considera_tendencia_hidrologica_sim_final el_nino
        enso considera_reamostragem_cenarios tipo_reamostragem_cenarios passo_reamostragem_cenarios
        momento_reamostragem representacao_agregacao matriz_correlacao_espacial
    """,
    "NEWAVE's approximations of hydro plants (a case has each plant's own curves)": """
        correcao_desvio representacao_submotorizacao funcao_producao_uhe
    """,
    "NEWAVE's years before and after the study (a case repeats the study's last year)": """
        mes_inicio_pre_estudo sazonaliza_vmint sazonaliza_vmaxt sazonaliza_vminp sazonaliza_cfuga_cmont
        sazonaliza_gtmin_gtmax
    """,
    "details of load levels, advance orders of gas and wind, none of which is modelled": """
        duracao_por_patamar modif_automatica_adterm penalidade_corte_geracao_eolica
    """,
}
