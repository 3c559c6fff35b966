import doctest
import subprocess
import sys

import simulation


def test_the_example_in_the_packages_docstring_works():
    results = doctest.testmod(simulation)
    assert results.attempted
    assert not results.failed


def test_importing_the_package_loads_no_heavy_library():
    code = "import simulation, sys; print({'pandas', 'scipy', 'django'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
