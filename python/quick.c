/* The module trexio._quick: the usual case of the calls that cffi alone would make slow.
 *
 * A function here gives None for an unusual argument, and when the library refuses a read. The
 * caller then takes its general path, which is the only one that converts values and words errors.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#include "format/field.h"
#include "support/basics.h"
#include "support/loops.h"

#define MOST_WORDS 64 /* of one spin */
#define MOST_ORBITALS 1024
#define MOST_TEXT 4096

/* Arrays are made through Python, so that building needs no NumPy. */
static struct {
  PyObject *ndarray, *empty, *int32, *int64, *float64, *int32_scalar, *int64_scalar, *dtype_name;
} numpy;

static PyObject* decline(void) {
  PyErr_Clear();
  Py_RETURN_NONE;
}

/* Only to be compared. NULL unless the object is a plain array. */
static const PyObject* dtype_of(PyObject* object) {
  if ((PyObject*)Py_TYPE(object) != numpy.ndarray) return NULL;
  PyObject* dtype = PyObject_GetAttr(object, numpy.dtype_name);
  Py_XDECREF(dtype); /* the array keeps it alive */
  return dtype;
}

static PyObject* dtype_for(const trx_field* field) {
  return field->type == TREXIO_TYPE_INT64 ? numpy.int64 : numpy.float64;
}

static bool take_integer(PyObject* object, int64_t* value) {
  int overflow = 0;
  const PyObject* type = (PyObject*)Py_TYPE(object);
  if (!PyLong_CheckExact(object) && type != numpy.int64_scalar && type != numpy.int32_scalar)
    return false;
  *value = PyLong_AsLongLongAndOverflow(object, &overflow);
  return !overflow && (*value != -1 || !PyErr_Occurred());
}

static bool take_word_count(PyObject* object, int32_t* words) {
  int64_t value;
  if (!take_integer(object, &value) || value < 1 || value > MOST_WORDS) return false;
  *words = (int32_t)value;
  return true;
}

static Py_ssize_t take_sequence(PyObject* sequence, int64_t* values, Py_ssize_t room) {
  const Py_ssize_t count = PySequence_Fast_GET_SIZE(sequence);
  if (count > room) return -1;
  for (Py_ssize_t i = 0; i < count; i++) {
    if (!take_integer(PySequence_Fast_GET_ITEM(sequence, i), &values[i])) return -1;
  }
  return count;
}

static Py_ssize_t take_array(PyObject* array, int64_t* values, Py_ssize_t room) {
  Py_buffer view;
  const PyObject* dtype = dtype_of(array);
  const bool is_wide = dtype == numpy.int64, is_narrow = dtype == numpy.int32;
  if (!(is_wide || is_narrow) || PyObject_GetBuffer(array, &view, PyBUF_ND) < 0) return -1;
  const Py_ssize_t count = view.ndim == 1 && view.shape[0] <= room ? view.shape[0] : -1;
  if (is_wide && count > 0) memcpy(values, view.buf, (size_t)view.len);
  for (Py_ssize_t i = 0; is_narrow && i < count; i++) {
    int32_t value; /* the array need not be aligned */
    memcpy(&value, (const char*)view.buf + i * sizeof value, sizeof value);
    values[i] = value;
  }
  PyBuffer_Release(&view);
  return count;
}

/* How many integers a plain list, tuple or flat array has, or -1. */
static Py_ssize_t take_integers(PyObject* object, int64_t* values, Py_ssize_t room) {
  if (PyList_CheckExact(object) || PyTuple_CheckExact(object))
    return take_sequence(object, values, room);
  return take_array(object, values, room);
}

/* Takes over the reference to the shape. The memory lives as long as the array. */
static PyObject* new_array(PyObject* shape, PyObject* dtype, void** memory) {
  Py_buffer view;
  PyObject* arguments[] = {shape, dtype};
  PyObject* array = shape ? PyObject_Vectorcall(numpy.empty, arguments, 2, NULL) : NULL;
  Py_XDECREF(shape);
  if (!array || PyObject_GetBuffer(array, &view, PyBUF_WRITABLE) < 0) {
    Py_XDECREF(array);
    return NULL;
  }
  *memory = view.buf;
  PyBuffer_Release(&view);
  return array;
}

/* to_bitfield_list(n_int, orbitals) */
static PyObject* to_bitfield_list(PyObject* module, PyObject* const* arguments, Py_ssize_t given) {
  int64_t wide[MOST_ORBITALS];
  int32_t orbitals[MOST_ORBITALS], words;
  void* memory;
  (void)module;
  if (given != 2 || !take_word_count(arguments[0], &words)) return decline();
  const Py_ssize_t count = take_integers(arguments[1], wide, MOST_ORBITALS);
  if (count < 1) return decline();
  for (Py_ssize_t i = 0; i < count; i++) {
    if (wide[i] < INT32_MIN || wide[i] > INT32_MAX) return decline();
    orbitals[i] = (int32_t)wide[i];
  }
  PyObject* array = new_array(PyLong_FromLong(words), numpy.int64, &memory);
  if (!array || trexio_to_bitfield_list(orbitals, (int32_t)count, memory, words) == TREXIO_SUCCESS)
    return array;
  Py_DECREF(array);
  return decline();
}

static PyObject* orbitals_of(const bitfield_t* bits, int32_t words) {
  void* memory;
  int32_t found;
  PyObject* array =
      new_array(PyLong_FromLongLong(trx_count_bits(bits, words)), numpy.int32, &memory);
  if (!array || trexio_to_orbital_list(words, bits, memory, &found) == TREXIO_SUCCESS) return array;
  Py_DECREF(array);
  return PyErr_Format(PyExc_SystemError, "%s", trexio_last_error());
}

static bool take_determinant(PyObject* const* arguments, Py_ssize_t given, int spins,
                             bitfield_t* bits, int32_t* words) {
  return given == 2 && take_word_count(arguments[0], words) &&
         take_integers(arguments[1], bits, 2 * MOST_WORDS) >= spins * *words;
}

/* to_orbital_list(n_int, determinant) */
static PyObject* to_orbital_list(PyObject* module, PyObject* const* arguments, Py_ssize_t given) {
  bitfield_t bits[2 * MOST_WORDS];
  int32_t words;
  (void)module;
  return take_determinant(arguments, given, 1, bits, &words) ? orbitals_of(bits, words) : decline();
}

/* to_orbital_list_up_dn(n_int, determinant) */
static PyObject* to_orbital_list_up_dn(PyObject* module, PyObject* const* arguments,
                                       Py_ssize_t given) {
  bitfield_t bits[2 * MOST_WORDS];
  int32_t words;
  (void)module;
  if (!take_determinant(arguments, given, 2, bits, &words)) return decline();
  PyObject* up = orbitals_of(bits, words);
  PyObject* down = up ? orbitals_of(bits + words, words) : NULL;
  PyObject* pair = down ? PyTuple_Pack(2, up, down) : NULL;
  Py_XDECREF(up);
  Py_XDECREF(down);
  return pair;
}

/* The field of the format that the arguments (address of a handle, name) ask for, or NULL. */
static const trx_field* take_field(PyObject* const* arguments, Py_ssize_t given, trexio_t** file) {
  Py_ssize_t length;
  if (given != 2) return NULL;
  *file = PyLong_AsVoidPtr(arguments[0]);
  const char* name = *file ? PyUnicode_AsUTF8AndSize(arguments[1], &length) : NULL;
  return name && strlen(name) == (size_t)length ? trx_field_named(name) : NULL;
}

/* Other threads run meanwhile, as they do during a call through cffi. */
#define WITHOUT_GIL(statement)                   \
  do {                                           \
    PyThreadState* thread = PyEval_SaveThread(); \
    statement;                                   \
    PyEval_RestoreThread(thread);                \
  } while (0)

static PyObject* read_scalar(trexio_t* file, const trx_field* field) {
  union {
    int64_t integer;
    double real;
  } value;
  trexio_exit_code rc;
  WITHOUT_GIL(rc = trexio_field_read(file, field->name, &value, 1, field->type));
  if (rc != TREXIO_SUCCESS) return decline();
  return field->type == TREXIO_TYPE_INT64 ? PyLong_FromLongLong(value.integer)
                                          : PyFloat_FromDouble(value.real);
}

static PyObject* tuple_of(const trx_shape* shape) {
  PyObject* tuple = PyTuple_New(shape->rank);
  for (int axis = 0; tuple && axis < shape->rank; axis++) {
    PyObject* extent = PyLong_FromLongLong(shape->extents[axis]);
    if (extent) PyTuple_SET_ITEM(tuple, axis, extent);
    else Py_CLEAR(tuple);
  }
  return tuple;
}

static PyObject* read_dense(trexio_t* file, const trx_field* field) {
  trx_shape shape = {.rank = field->rank};
  trexio_exit_code rc;
  void* memory;
  WITHOUT_GIL(rc = trexio_field_stored_shape(file, field->name, shape.extents));
  if (rc != TREXIO_SUCCESS) return decline();
  PyObject* array = new_array(tuple_of(&shape), dtype_for(field), &memory);
  if (!array) return NULL;
  WITHOUT_GIL(rc = trexio_field_read(file, field->name, memory, trx_elements(&shape), field->type));
  if (rc == TREXIO_SUCCESS) return array;
  Py_DECREF(array);
  return decline();
}

/* read_numbers(address, name): an int, a float or an array */
static PyObject* read_numbers(PyObject* module, PyObject* const* arguments, Py_ssize_t given) {
  trexio_t* file;
  const trx_field* field = take_field(arguments, given, &file);
  (void)module;
  if (field && field->kind == TREXIO_KIND_SCALAR) return read_scalar(file, field);
  return field && field->kind == TREXIO_KIND_DENSE ? read_dense(file, field) : decline();
}

static PyObject* list_of(const char* packed, int64_t size) {
  PyObject* list = PyList_New(0);
  for (const char* text = packed; list && text < packed + size; text += strlen(text) + 1) {
    PyObject* string = PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "surrogateescape");
    if (!string || PyList_Append(list, string) < 0) Py_CLEAR(list);
    Py_XDECREF(string);
  }
  return list;
}

static trexio_exit_code fetch_strings(trexio_t* file, const trx_field* field, char* packed,
                                      int64_t* size) {
  trx_shape shape = {.rank = field->rank};
  const trexio_exit_code rc = trexio_field_stored_shape(file, field->name, shape.extents);
  if (rc != TREXIO_SUCCESS) return rc;
  /* A long list is unlikely to fit, and would be read in vain. */
  if (trx_elements(&shape) > MOST_TEXT / 8) return TREXIO_UNSAFE_ARRAY_DIM;
  return trexio_field_read_strings(file, field->name, packed, size);
}

/* read_strings(address, name): a flat list */
static PyObject* read_strings(PyObject* module, PyObject* const* arguments, Py_ssize_t given) {
  char packed[MOST_TEXT];
  int64_t size = sizeof packed;
  trexio_exit_code rc;
  trexio_t* file;
  const trx_field* field = take_field(arguments, given, &file);
  (void)module;
  if (!field) return decline();
  WITHOUT_GIL(rc = fetch_strings(file, field, packed, &size));
  return rc == TREXIO_SUCCESS ? list_of(packed, size) : decline();
}

/* has_field(address, name) */
static PyObject* has_field(PyObject* module, PyObject* const* arguments, Py_ssize_t given) {
  trexio_exit_code rc;
  trexio_t* file;
  const trx_field* field = take_field(arguments, given, &file);
  (void)module;
  if (!field) return decline();
  WITHOUT_GIL(rc = trexio_field_has(file, field->name));
  if (rc != TREXIO_SUCCESS && rc != TREXIO_HAS_NOT) return decline();
  return PyBool_FromLong(rc == TREXIO_SUCCESS);
}

static PyObject* write_memory(trexio_t* file, const trx_field* field, const void* values,
                              int64_t count) {
  trexio_exit_code rc;
  WITHOUT_GIL(rc = trexio_field_write(file, field->name, values, count, field->type));
  return PyLong_FromLong(rc);
}

static PyObject* write_scalar(trexio_t* file, const trx_field* field, PyObject* value) {
  int64_t integer;
  if (field->type == TREXIO_TYPE_INT64)
    return take_integer(value, &integer) ? write_memory(file, field, &integer, 1) : decline();
  if (!PyFloat_CheckExact(value)) return decline();
  return write_memory(file, field, &(double){PyFloat_AS_DOUBLE(value)}, 1);
}

static PyObject* write_dense(trexio_t* file, const trx_field* field, PyObject* array) {
  trx_shape shape = {.rank = field->rank};
  trexio_exit_code rc;
  Py_buffer view;
  if (dtype_of(array) != dtype_for(field) || PyObject_GetBuffer(array, &view, PyBUF_ND) < 0)
    return decline();
  WITHOUT_GIL(rc = trexio_field_shape(file, field->name, shape.extents));
  bool fits =
      rc == TREXIO_SUCCESS && view.ndim == shape.rank && (uintptr_t)view.buf % TRX_WORD == 0;
  for (int axis = 0; fits && axis < shape.rank; axis++)
    fits = view.shape[axis] == shape.extents[axis];
  PyObject* result = fits ? write_memory(file, field, view.buf, trx_elements(&shape)) : decline();
  PyBuffer_Release(&view);
  return result;
}

/* write_numbers(address, name, value): the exit code, since a failed write must not be repeated */
static PyObject* write_numbers(PyObject* module, PyObject* const* arguments, Py_ssize_t given) {
  trexio_t* file;
  const trx_field* field = take_field(arguments, given - 1, &file);
  (void)module;
  if (field && field->kind == TREXIO_KIND_SCALAR) return write_scalar(file, field, arguments[2]);
  if (field && field->kind == TREXIO_KIND_DENSE) return write_dense(file, field, arguments[2]);
  return decline();
}

static bool find_numpy(void) {
  PyObject* module = PyImport_ImportModule("numpy");
  const bool is_found = module && (numpy.ndarray = PyObject_GetAttrString(module, "ndarray")) &&
                        (numpy.empty = PyObject_GetAttrString(module, "empty")) &&
                        (numpy.int32 = PyObject_CallMethod(module, "dtype", "s", "int32")) &&
                        (numpy.int64 = PyObject_CallMethod(module, "dtype", "s", "int64")) &&
                        (numpy.float64 = PyObject_CallMethod(module, "dtype", "s", "float64")) &&
                        (numpy.int32_scalar = PyObject_GetAttrString(module, "int32")) &&
                        (numpy.int64_scalar = PyObject_GetAttrString(module, "int64")) &&
                        (numpy.dtype_name = PyUnicode_InternFromString("dtype"));
  Py_XDECREF(module);
  return is_found;
}

#define FUNCTION(name) {#name, (PyCFunction)(void (*)(void))name, METH_FASTCALL, NULL}

PyMODINIT_FUNC PyInit__quick(void) {
  static PyMethodDef functions[] = {
      FUNCTION(to_bitfield_list), FUNCTION(to_orbital_list), FUNCTION(to_orbital_list_up_dn),
      FUNCTION(read_numbers),     FUNCTION(read_strings),    FUNCTION(has_field),
      FUNCTION(write_numbers),    {NULL, NULL, 0, NULL},
  };
  static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "trexio._quick", .m_size = -1,
                               .m_methods = functions};
  return find_numpy() ? PyModule_Create(&module) : NULL;
}
