# rattler-build build --recipe packaging/conda --channel conda-forge
package:
  name: oepdh
  version: 0.1.0

source:
  path: ../..

build:
  number: 0
  skip: not linux
  script:
    - export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=$CPU_COUNT
    # One compilation serves the module and the library.
    - >-
      python -m pip install . --no-deps --no-build-isolation -Cbuild-dir=build-conda
      -Ccmake.define.BLA_VENDOR=Generic -Ccmake.define.CMAKE_INSTALL_LIBDIR=lib
    - rm -r "$PREFIX/bin/oepdh" "$SP_DIR"/oepdh/{bin,data} "$SP_DIR/_oepdh_command.py"
    - rm "$SP_DIR"/oepdh-*.dist-info/entry_points.txt
    - cmake --install build-conda --component Unspecified --prefix "$PREFIX"
    - ln -sr "$PREFIX/share/oepdh" "$SP_DIR/oepdh/data"

requirements:
  build:
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
    - python
    - pip
    - pybind11 >=2.12
    - scikit-build-core >=0.10
    - llvm-openmp
    - libint >=2.9,<3
    - libxc-c >=7,<8 cpu*
    - eigen >=3.4,<6
    # Built against the reference libraries, it runs with OpenBLAS, MKL or BLIS.
    - libblas * *netlib
    - liblapack * *netlib
    - libboost-devel
    - fmt
    - muparser
    - tomlplusplus
    - nlohmann_json
    - trexio
    - hdf5
  run:
    - python
    - numpy >=1.24
    - matplotlib-base
    - libxc-c * cpu*
    # Its library's name has the whole version.
    - ${{ pin_compatible('trexio', lower_bound='x.x.x', upper_bound='x.x.x') }}
    - simple-dftd3
    - dftd4

tests:
  - script:
      - oepdh run h2o --recipe oep-1dh-sc --basis cc-pvdz --plot levels.png
      - test -s levels.png
      - oepdh run h2o --recipe revdsd-pbep86-d4 --basis def2-svp
      - oepdh run Xe --recipe b3lyp-d3bj --basis def2-svp
      - python -c "import oepdh; assert oepdh.run('He', 'hf').converged"

about:
  summary: Self-consistent double hybrids by the optimized effective potential
  license: MIT
  license_file:
    - LICENSE
    - configs/basis/LICENSE
