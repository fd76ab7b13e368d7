;;; The C library and the Python package: guix build -f packaging/guix/trexio.scm
;;; The source is the checkout that holds this file, or the repository at TREXIO_GIT_URL.
(use-modules (gnu packages)
             (guix build-system meson)
             (guix build-system pyproject)
             (guix gexp)
             (guix git)
             (guix git-download)
             ((guix licenses) #:prefix license:)
             (guix packages)
             (guix utils))

(define checkout
  (canonicalize-path (string-append (current-source-directory) "/../..")))

(define trexio-source
  (let ((address (getenv "TREXIO_GIT_URL")))
    (if address
        (git-checkout (url address))
        (local-file checkout "trexio-checkout"
                    #:recursive? #t
                    #:select? (or (git-predicate checkout) (const #t))))))

;; By name, because packages move between Guix's modules.
(define (named . names)
  (map specification->package names))

(define trexio
  (package
    (name "trexio")
    (version "2.6.1")
    (source trexio-source)
    (build-system meson-build-system)
    (arguments (list #:configure-flags #~(list "-Dhdf5=enabled")))
    (native-inputs (named "pkg-config" "python" "python-tomli"))
    (inputs (named "hdf5" "libdeflate" "zlib"))
    (home-page #f)
    (synopsis "Library for wave functions in the TREXIO format")
    (description "Quantum chemistry programs exchange nuclei, basis sets, orbitals, integrals
and determinants as TREXIO files.  This is an independent implementation that replaces the
reference library.")
    (license license:bsd-3)))

(define python-trexio
  (package
    (inherit trexio)
    (name "python-trexio")
    (build-system pyproject-build-system)
    ;; The tests install packages from the network.
    (arguments (list #:tests? #f))
    (native-inputs (named "meson-python" "ninja" "pkg-config" "python-setuptools" "python-tomli"))
    (propagated-inputs (named "python-cffi" "python-numpy" "python-tqdm"))))

(list trexio python-trexio)
