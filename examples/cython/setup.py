"""python setup.py build_ext --inplace"""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import pvcore

extension = Extension("charging", ["charging.pyx"], include_dirs=[pvcore.get_include()])
# Cython does not find capi.pxd by itself in an editable install.
packages = str(Path(pvcore.__file__).parents[1])
setup(ext_modules=cythonize([extension], include_path=[packages], language_level=3))
