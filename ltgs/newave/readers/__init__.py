"""One module for each file of a deck (NEWAVE's input files), or for each group of files read together.

general_data.py          dger.dat: the calendar and the switches, which switches.py classifies
binary.py                hidr.dat and vazoes.dat: the plant registry and the historical flows
plant_registry.py        the meaning of the registry's fields
hydro_configuration.py   confhd.dat: the hydro plants of the study
hydro_modifications.py   modif.dat: changes to the registry, and monthly limits
hydro_expansion.py       exph.dat: new reservoirs and new machines
tailrace_families.py     polinjus.csv: tailrace curves
water_uses.py            dsvagua.dat: withdrawals and returns of water
penalties.py             penalid.dat: the prices of violated constraints
submarkets.py            sistema.dat, c_adic.dat and ree.dat: loads, links and the cost of deficit
yearly_lines.py          the lines of twelve monthly values that several of those files have
thermal_plants.py        conft.dat, term.dat, expt.dat, manutt.dat and clast.dat
"""
