# Bash completion for oepdh. It asks the program itself, so it serves a custom app too:
#   complete -o default -F _oepdh my-app

_oepdh() {
  local program=${COMP_WORDS[0]/#\~/$HOME} command=${COMP_WORDS[1]}
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
  local names=() topic='' files=yes name

  if ((COMP_CWORD == 1)); then
    names=(run optimize scan invert assess fit diagnose potentials reproduce list check --help --version) files=''
  elif [[ $word == -* ]]; then
    mapfile -t names < <("$program" "$command" --help 2>/dev/null | grep -o '^  --[a-z-]*')
    files=''
  else
    case $before in
      --recipe | --density-driven | check | diagnose) topic=recipes ;;
      --basis | --density-fit | --ecp) topic=basis ;;
      assess | fit | --test) topic=sets ;;
      run | optimize | scan | potentials) topic=molecules ;;
      list) names=(recipes components basis molecules sets libxc) files='' ;;
      --accuracy) names=(fast default tight) files='' ;;
      --stability) names=(follow check off) files='' ;;
      --units) names=(angstrom bohr) files='' ;;
      --excited-spin) names=(singlet triplet both) files='' ;;
    esac
    # A line's first word, and the forms in the brackets at its end.
    [[ $topic ]] && mapfile -t names < <("$program" list "$topic" 2>/dev/null |
      sed -E 's/ .*\[also (.*)\]$/,\1/; s/, /,/g; s/ .*//' | tr , '\n')
  fi

  # Not compgen -W, which would expand a name that holds $(...).
  COMPREPLY=()
  for name in "${names[@]#  }"; do
    [[ $name == "$word"* ]] && COMPREPLY+=("$name")
  done
  if [[ $files ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
  fi
  return 0
}

complete -o default -F _oepdh oepdh
