/* Which fields a store holds and in what shape. Every change of a field passes through here. */
#ifndef TRX_CATALOG_H
#define TRX_CATALOG_H

#include "state.h"

#define TRX_ENTRY(store, key) (&(store)->entries[TRX_##key])

/* The first takes entries that are all zeros. After the second they must not be used. */
void trx_catalog_start(trx_store* store);
void trx_catalog_release(trx_store* store);

/* Forgets all that was learnt from the back end. */
void trx_catalog_reset(trx_store* store);

/* Frees entry->stream, with any records that are pending. */
void trx_drop_stream(trx_entry* entry);

/* Adds entries for the stored fields that the format does not know. */
trx_rc trx_explore(trx_store* store);
trx_rc trx_add_entry(trx_store* store, const trx_field* field);

/* Sets *entry to NULL if neither the format nor the file has that name. */
trx_rc trx_find_entry(trx_store* store, const char* name, trx_entry** entry);

/* Makes entry->stored and entry->shape valid. */
trx_rc trx_probe(trx_store* store, trx_entry* entry);
trx_rc trx_require_stored(trx_store* store, trx_entry* entry);

/* An integer scalar: `fallback` if it is absent, or an error that says who needs it. */
trx_rc trx_integer_or(trx_store* store, trx_entry* entry, int64_t fallback, int64_t* value);
trx_rc trx_needed_integer(trx_store* store, const trx_field* user, trx_entry* entry,
                          int64_t* value);

/* The shape that the dimensions ask for. */
trx_rc trx_declared_shape(trx_store* store, const trx_entry* entry, trx_shape* shape);

/* The shape of what is stored, checked against the dimensions. An old file may lack those, which
 * only a caller that knows the size of its memory can accept. */
trx_rc trx_stored_shape(trx_store* store, trx_entry* entry, bool needs_dimensions,
                        trx_shape* shape);

/* ceil(mo.num / 64) */
trx_rc trx_words_per_spin(trx_store* store, const trx_field* user, int32_t* words);

/* What a record of a stream consists of. */
trx_rc trx_layout_of(trx_store* store, trx_entry* entry, trx_layout* layout);

trx_rc trx_put(trx_store* store, trx_entry* entry, const trx_shape* shape, const void* data,
               size_t size);
trx_rc trx_put_integer(trx_store* store, trx_entry* entry, int64_t value);
trx_rc trx_remove(trx_store* store, trx_entry* entry);

/* Stores metadata.package_version if it is absent: other readers refuse a file without it. */
trx_rc trx_stamp_version(trx_store* store);

#endif
