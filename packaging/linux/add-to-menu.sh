#!/bin/sh
# Puts the SurveyHeights in this folder on the user's applications menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
# A desktop entry escapes once for the command and once more for the file.
quoted=$(printf '%s' "$here" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')

mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/surveyheights.desktop"
    printf 'Exec="%s/surveyheights-gui" %%f\nIcon=%s/surveyheights.svg\n' "$quoted" "$here"
} > "$menu/surveyheights.desktop"
echo "Wrote $menu/surveyheights.desktop. Delete it to take SurveyHeights off the menu."
