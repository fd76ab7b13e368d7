#!/bin/sh -e
for name in writer reader; do
  cc $name.c -o $name $(pkg-config --cflags --libs trexio)
done
