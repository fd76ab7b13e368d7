(* Every kind of field by name, on top of the C stubs. Data cross in bigarrays. *)
open Bigarray

type trexio_file = nativeint

(* In the order of their values in trexio.h. *)
type back_end = HDF5 | TEXT | AUTO | MEMORY

exception Error of { code : int; message : string }

let () =
  Callback.register "trexio_raise" (fun code message -> raise (Error { code; message }));
  Printexc.register_printer (function
    | Error { code; message } -> Some (Printf.sprintf "Trexio.Error %d: %s" code message)
    | _ -> None)

type ('a, 'b) vector = ('a, 'b, c_layout) Array1.t
type ('a, 'b) records = (int32, int32_elt) vector * ('a, 'b) vector

external open_file : string -> char -> back_end -> trexio_file = "ml_trexio_open"
external close_file : trexio_file -> unit = "ml_trexio_close"
external flush : trexio_file -> unit = "ml_trexio_flush"
external get_int64_num : trexio_file -> int = "ml_trexio_get_int64_num"
external has : string -> trexio_file -> bool = "ml_trexio_has"
external delete : string -> trexio_file -> unit = "ml_trexio_delete"
external size : string -> trexio_file -> int = "ml_trexio_size"
external rank : string -> int = "ml_trexio_rank"
external elements : string -> trexio_file -> int = "ml_trexio_elements"
external read : string -> trexio_file -> ('a, 'b) vector -> unit = "ml_trexio_read"
external write : string -> trexio_file -> ('a, 'b) vector -> unit = "ml_trexio_write"
external read_packed : string -> trexio_file -> string = "ml_trexio_read_strings"
external write_packed : string -> trexio_file -> string -> unit = "ml_trexio_write_strings"

external read_records : string -> trexio_file -> int -> int -> ('a, 'b) records -> int
  = "ml_trexio_read_records"

external write_records : string -> trexio_file -> int -> int -> ('a, 'b) records -> unit
  = "ml_trexio_write_records"

external refuse_value : string -> 'a = "ml_trexio_refuse_value"
external refuse_overflow : string -> 'a = "ml_trexio_refuse_overflow"

let vector kind length = Array1.create kind c_layout length
let of_array kind values = Array1.of_array kind c_layout values
let slice values start length = Array.init length (fun i -> values.{start + i})

let read_array kind name file =
  let values = vector kind (elements name file) in
  read name file values;
  slice values 0 (Array1.dim values)

let checked name narrow widen value =
  if widen (narrow value) = value then narrow value
  else refuse_overflow (name ^ " has an integer that does not fit")

let read_floats name file = read_array float64 name file
let write_floats name file values = write name file (of_array float64 values)

let read_ints name file =
  Array.map (checked name Int64.to_int Int64.of_int) (read_array int64 name file)

let write_ints name file values = write name file (of_array int64 (Array.map Int64.of_int values))

let read_strings name file =
  let parts = Array.of_list (String.split_on_char '\000' (read_packed name file)) in
  Array.sub parts 0 (Array.length parts - 1)

let write_strings name file values =
  let packed = Buffer.create 256 in
  let pack text =
    if String.contains text '\000' then refuse_value (name ^ ": a string cannot hold a NUL");
    Buffer.add_string packed (text ^ "\000")
  in
  Array.iter pack values;
  write_packed name file (Buffer.contents packed)

let read_float name file = (read_floats name file).(0)
let write_float name file value = write_floats name file [| value |]
let read_int name file = (read_ints name file).(0)
let write_int name file value = write_ints name file [| value |]
let read_string name file = (read_strings name file).(0)
let write_string name file value = write_strings name file [| value |]

(* Reads records of [tuple] indices and [width] values, and builds each with [record]. *)
let read_stream kind ~tuple ~width record name file ~offset ~count =
  let room = max 0 (min count (size name file - offset)) in
  let indices = vector int32 (room * tuple) and values = vector kind (room * width) in
  Array.init (read_records name file offset count (indices, values)) (record indices values)

let read_sparse name =
  let tuple = rank name in
  let record indices values i =
    (Array.map Int32.to_int (slice indices (i * tuple) tuple), values.{i})
  in
  read_stream float64 ~tuple ~width:1 record name

let read_buffered name = read_stream float64 ~tuple:0 ~width:1 (fun _ values i -> values.{i}) name

let read_determinants name file =
  let width = 2 * get_int64_num file in
  read_stream int64 ~tuple:0 ~width (fun _ words i -> slice words (i * width) width) name file

let flatten name width rows =
  if Array.exists (fun row -> Array.length row <> width) rows then
    refuse_value (Printf.sprintf "%s takes %d integers a record" name width);
  Array.init (width * Array.length rows) (fun i -> rows.(i / width).(i mod width))

let write_sparse name file ~offset records =
  let indices = flatten name (rank name) (Array.map fst records) in
  write_records name file offset (Array.length records)
    ( of_array int32 (Array.map (checked name Int32.of_int Int32.to_int) indices),
      of_array float64 (Array.map snd records) )

let write_buffered name file ~offset values =
  write_records name file offset (Array.length values) (vector int32 0, of_array float64 values)

let write_determinants name file ~offset rows =
  let words = flatten name (2 * get_int64_num file) rows in
  write_records name file offset (Array.length rows) (vector int32 0, of_array int64 words)
