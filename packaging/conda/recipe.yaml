# For rattler-build: the C library, the Python package and the command in one conda package.
context:
  git_url: ${{ env.get("TREXIO_GIT_URL", default="") }}

package:
  name: trexio
  version: "2.6.1"

source:
  - if: git_url
    then:
      git: ${{ git_url }}
    else:
      path: ../..

build:
  # The name and the version are the reference's, so the build string tells the two apart.
  string: independent_py${{ python | version_to_buildstring }}h${{ hash }}
  skip: win
  script:
    - meson setup build-c --prefix="$PREFIX" --libdir=lib -Dhdf5=enabled
    - meson install -C build-c
    - $PYTHON -m pip install --no-deps --no-build-isolation --config-settings=setup-args=-Dhdf5=enabled .

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ stdlib("c") }}
    - ninja
    - pkg-config
  host:
    - cffi >=1.15
    - hdf5 >=1.10
    - libdeflate
    - meson >=1.0.1
    - meson-python >=0.16
    - pip
    - python
    - setuptools
    - zlib
  run:
    - cffi >=1.15
    - numpy >=1.23
    - python
    - tqdm

tests:
  - package_contents:
      include: [trexio.h, trexio_f.f90]
      lib: [trexio]
  - script:
      - python examples/python/demo.py .
      - trexio check water.h5
    files:
      source: [examples/]

about:
  summary: An independent implementation of the TREXIO wave function format and library
  license: BSD-3-Clause
  license_file: LICENSE
