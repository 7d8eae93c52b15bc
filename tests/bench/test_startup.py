from bench.startup import block_kernel_caches


def test_only_the_folders_with_kernels_lose_their_cache(tmp_path):
    sources = {
        "solver": "from ltgs._jit import kernel",
        "solver/part": "import ltgs._jit",
        "cli": "import sys",
    }
    for folder, text in sources.items():
        (tmp_path / folder / "__pycache__").mkdir(parents=True)
        (tmp_path / folder / "module.py").write_text(text)
    block_kernel_caches(tmp_path)
    assert [(tmp_path / folder / "__pycache__").is_file() for folder in sources] == [True, True, False]
