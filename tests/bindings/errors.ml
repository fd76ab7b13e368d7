open Trexio

let gives expected part action =
  let rec holds text i =
    i + String.length part <= String.length text
    && (String.sub text i (String.length part) = part || holds text (i + 1))
  in
  match action () with
  | _ -> assert false
  | exception Error { code; message } -> assert (code = expected && holds message 0)

let () =
  gives 15 "missing" (fun () -> open_file "missing" 'r' AUTO);
  let f = open_file "file" 'w' MEMORY in
  gives 24 "needs nucleus.num" (fun () -> write_nucleus_charge f [| 1. |]);
  write_mo_num f 2;
  gives 23 "mo.energy" (fun () -> write_mo_energy f [| 1. |]);
  gives 2 "2 integers" (fun () -> write_amplitude_single f ~offset:0 [| ([| 0 |], 1.) |]);
  gives 31 "fit" (fun () -> write_amplitude_single f ~offset:0 [| ([| 0; 1 lsl 32 |], 1.) |]);
  write_csf_coefficient f ~offset:0 [| 1.; 2. |];
  assert (read_csf_coefficient f ~offset:2 ~count:1 = [||] && read_csf_coefficient_size f = 2);
  close_file f;
  gives 1 "closed" (fun () -> read_mo_num f)
