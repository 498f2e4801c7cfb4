# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2034
# Brings a checkout to the point where it runs. The caller sets root, fills the three
# lists and calls set_up. A step is marked as done only once it has succeeded, so the
# next run finishes what an interrupted one left.

packages=()  # from apt
libraries=() # from pip
targets=()   # of the CMake build
settings=(-DDCMA_WERROR=ON)

build=${root:?}/build
venv=${DCMA_VENV:-$build/venv}
system_python=/usr/bin/python3 # the one that GNU Radio is built for
system_path=/usr/sbin:/usr/bin:/sbin:/bin
python=$system_python

say() { echo "run: $*" >&2; }
fail() { say "$@"; exit 1; }

# Passes a step's output on, and shows its title and its progress, in tenths, on stderr.
# ninja's lines start with "[ 40%]". apt's are "dlstatus:1:40.0:..." as it downloads, which
# counts as the first half, and "pmstatus:NAME:40.0:..." as it installs.
follow() {
    local title="run: $1 ..." line percent shown=0
    local idle='^(\+ ninja |ninja: (Entering|no work))|Re-checking globbed'
    while IFS= read -r line || [[ -n $line ]]; do
        [[ ! $line =~ $idle ]] || continue
        printf %s "$title" >&2 && title=
        if [[ $line =~ ^(dl|pm)status:.*:([0-9]+)[.,][0-9]+: ]]; then
            percent=$((BASH_REMATCH[2] / 2))
            [[ ${BASH_REMATCH[1]} == dl ]] || percent=$((percent + 50))
        else
            echo "$line"
            [[ $line =~ ^\[\ *([0-9]+)%\]\ (Building|Linking|Generating) ]] || continue
            percent=${BASH_REMATCH[1]}
        fi
        if ((percent / 10 > shown && percent < 100)); then
            shown=$((percent / 10))
            printf ' %d0%%' "$shown" >&2
        fi
    done
}

# step NAME TITLE ADVICE COMMAND...
# Takes one line of stderr, or none if ninja has no work. The rest is kept in NAME.log, which
# is printed, with the advice, if the command fails.
step() {
    local log=$build/$1.log title=$2 advice=$3 start=$SECONDS
    shift 3
    if (set -o pipefail && { echo "+ $*" && "$@" 2>&1; } | follow "$title" >"$log"); then
        [[ ! -s $log ]] || echo " done in $((SECONDS - start)) s" >&2
    else
        echo " failed" >&2
        cat "$log" >&2
        fail "$advice"
    fi
}

# Keeps pyenv, conda and the like from steering the build away from GNU Radio's tools.
use_system_tools() {
    PATH=$system_path
    unset CC CXX CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CPATH LIBRARY_PATH LD_LIBRARY_PATH
    unset CMAKE_PREFIX_PATH CMAKE_TOOLCHAIN_FILE CONDA_PREFIX PKG_CONFIG_PATH
    unset PYTHONHOME PYTHONPATH VIRTUAL_ENV
    export PYTHONNOUSERSITE=1
}

# Holds a folder's lock on descriptor 9, which the calling subshell's end releases.
lock() {
    mkdir -p "$1" 2>/dev/null || true
    [[ -d $1 && -w $1 ]] ||
        fail "cannot write to $1; make it yours with chown, or use a checkout of your own"
    exec 9<"$1"
    flock --nonblock 9 || { say "waiting for another ./run to finish its set-up" && flock 9; }
}

missing_packages() {
    local present package
    present=$(dpkg-query --show --showformat='<${db:Status-Status} ${Package}>' \
        "${packages[@]}" 2>/dev/null || true)
    for package in "${packages[@]}"; do
        [[ $present == *"<installed $package>"* ]] || echo "$package"
    done
}

# Installs the caller's "missing". The arguments are the words that make a command root's.
apt_install() {
    local apt=(apt-get -qq -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0)
    # apt refuses to work after an interrupted dpkg until this has been run.
    [[ -z $(ls -A /var/lib/dpkg/updates) ]] || "$@" dpkg --configure -a || true
    "$@" "${apt[@]}" update || echo "could not refresh apt's lists; trying the old ones"
    # apt keeps its status descriptor from the packages' scripts, which need their stdout.
    # So it gets a copy, made after sudo, which would close it.
    "$@" sh -c 'exec "$@" 3>&1' sh "${apt[@]}" -o APT::Status-Fd=3 \
        install --yes --no-install-recommends "${missing[@]}"
} 9<&-

install_packages() {
    local missing as_root=(env DEBIAN_FRONTEND=noninteractive)
    command -v dpkg-query >/dev/null ||
        fail "./run needs Debian or a system like it; elsewhere, see docs/install.md"
    mapfile -t missing < <(missing_packages | sort -u)
    ((${#missing[@]} > 0)) || return 0

    if (($(id -u) != 0)); then
        local cure="apt-get update && apt-get install --no-install-recommends ${missing[*]}"
        SUDO_PROMPT="run: to install ${missing[*]}, sudo needs the password of %p: " \
            sudo true 2>/dev/null ||
            fail "apt needs root, and sudo is missing or refused; as root, run: $cure"
        as_root=(sudo "${as_root[@]}")
    fi
    step apt "installing with apt: ${missing[*]}" \
        "apt failed, for the reason above; once that is mended, run this again" \
        apt_install "${as_root[@]}"
}

# The libraries go into a venv that sees the system's packages. Left to itself, pip would
# add a NumPy there that GNU Radio cannot load.
install_libraries() (
    local marks library numpy missing=()
    marks=$venv/lib/$(basename "$(readlink -f "$system_python")")/dcma-installed
    for library in "${libraries[@]}"; do
        [[ -e $marks/$library ]] || missing+=("$library")
    done
    ((${#missing[@]} > 0)) || return 0

    lock "$venv"
    numpy=$("$system_python" -c 'import numpy; print(numpy.__version__)')
    [[ -x $venv/bin/python ]] ||
        "$system_python" -m venv --system-site-packages --without-pip "$venv"
    step pip "installing with pip into $venv: ${missing[*]}" \
        "pip failed, for the reason above; it needs the network once" \
        "$venv/bin/python" -m pip --disable-pip-version-check \
        install "numpy==$numpy" "${missing[@]}"
    mkdir -p "$marks"
    (cd "$marks" && touch "${missing[@]}")
)

# What CMake's cache depends on: when any of it changes, the cache is of no use.
configuration() {
    echo "$root"
    readlink -f "$system_python"
    dpkg-query --show gnuradio-dev libuhd-dev 2>/dev/null || true
}

configure() {
    local mark=$build/configured wanted
    wanted=$(configuration)
    if [[ -e $mark && $(<"$mark") == "$wanted" && -e $build/CMakeCache.txt &&
        -e $build/build.ninja ]]; then
        return
    fi
    rm -f "$mark"
    step configure "configuring" "CMake failed, for the reason above" \
        cmake --fresh -S "$root" -B "$build" -G Ninja "${settings[@]}"
    echo "$wanted" >"$mark"
}

# One compiler for each core, as long as each has a gigabyte.
build_jobs() {
    awk -v cores="$(nproc)" '/^MemTotal:/ {
        fit = int($2 / 1e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

compile() {
    NINJA_STATUS='[%p] ' step build "building in $build" "the build failed, for the reason above" \
        ninja -C "$build" -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(build_jobs)}" "${targets[@]}"
}

set_up() {
    [[ $root != *[:\;]* ]] ||
        fail "search paths cannot hold the : or ; in $root; move the checkout"
    ((${#libraries[@]} == 0)) || packages+=(python3-pip)
    (
        use_system_tools
        lock "$build"
        install_packages
        install_libraries
        if ((${#targets[@]} > 0)); then
            configure
            compile
        fi
    ) </dev/null >&2
    [[ ! -x $venv/bin/python ]] || python=$venv/bin/python
}

# Lets Python, Companion and UHD find what was built.
use_build_tree() {
    local modules=$build/site/gnuradio/dcma/uhd_modules
    unset PYTHONHOME
    export PYTHONNOUSERSITE=1
    export PYTHONPATH=$build/site${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
    if [[ -d $modules && :${UHD_MODULE_PATH:-}: != *:"$modules":* ]]; then
        export UHD_MODULE_PATH=$modules${UHD_MODULE_PATH:+:$UHD_MODULE_PATH}
    fi
}
