#!/bin/sh
# Puts labopt in this user's menu, and makes it open .labopt files. This folder stays where it is.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
icons=$data/icons/hicolor/scalable/apps
mkdir -p "$data/applications" "$data/mime/packages" "$icons"

# Quoted as the desktop entry specification asks: once for the shell's marks, once for backslashes.
program=$(printf '%s' "$here/labopt" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
    grep -v '^Exec=' "$here/labopt.desktop"
    printf 'Exec="%s" %%f\n' "$program"
} > "$data/applications/labopt.desktop"
cp "$here/labopt.xml" "$data/mime/packages/"
cp "$here/_internal/labopt/resources/icon.svg" "$icons/labopt.svg"

if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then
    update-desktop-database "$data/applications"
elif command -v gio > /dev/null; then
    gio mime application/x-labopt labopt.desktop > /dev/null || true
fi
echo "labopt is now in the menu, and opens .labopt files."
