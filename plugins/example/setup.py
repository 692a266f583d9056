from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import pvcore

hecht = Extension(
    "pvcore_example.hecht",
    ["src/pvcore_example/hecht.pyx"],
    include_dirs=[pvcore.get_include()],
)
# The folder that holds pvcore/capi.pxd, even if pvcore is an editable install.
declarations = str(Path(pvcore.__file__).parents[1])

setup(ext_modules=cythonize([hecht], include_path=[declarations], build_dir="build"))
