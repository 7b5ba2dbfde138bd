#!/bin/sh
# Opens soba's pages. Keys and audits go in the folder "soba" of your home.
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$HOME/soba" && cd "$HOME/soba" && exec "$here/soba" ui "$@"
