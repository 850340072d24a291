# Shell functions that ./quickstart and .ci/run share.

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

is_debian_12() { grep -qs '^12\.' /etc/debian_version && command -v apt-get >/dev/null; }

# A password is asked only of those whom sudo would obey.
may_install() {
  ((EUID == 0)) || sudo -n true 2>/dev/null ||
    { command -v sudo >/dev/null && [[ -t 2 && " $(id -Gn) " == *" sudo "* ]]; }
}

missing_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
      echo "$package"
  done
}

# Installs those of the named Debian packages that are missing.
install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    say "This is not Debian, so nothing is installed. The build needs the likes of: $*"
    return
  fi
  local missing as_root=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      fail "packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  say "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq >&2 || say "apt-get update failed; trying the lists at hand"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >&2 ||
    fail "could not install the packages. As root, run: apt-get install ${missing[*]}"
}

# How many compilers fit. libint's engine takes 2.5 GB, and the others stay under 1.5 GB each.
compile_jobs() {
  local bytes limit file group jobs
  bytes=$(($(sed -n 's/^MemAvailable: *\([0-9]*\) kB/\1/p' /proc/meminfo) * 1024))
  group=$(sed -n 's/^0:://p' /proc/self/cgroup)
  for file in /sys/fs/cgroup{,"$group"}/memory.max /sys/fs/cgroup/memory/memory.limit_in_bytes; do
    limit=$(cat "$file" 2>/dev/null) || continue
    if [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then bytes=$limit; fi
  done
  jobs=$(((bytes / 1000000 - 1000) / 1500))
  if ((jobs < 1)); then
    say "Only $((bytes / 1000000)) MB of memory are free, and the build needs 2500 MB"
    jobs=1
  fi
  local cores
  cores=$(env -u OMP_NUM_THREADS nproc)
  echo $((jobs < cores ? jobs : cores))
}
