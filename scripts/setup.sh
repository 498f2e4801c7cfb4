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

install_packages() {
    local missing as_root=(env DEBIAN_FRONTEND=noninteractive)
    command -v dpkg-query >/dev/null ||
        fail "./run needs Debian or a system like it; elsewhere, see docs/install.md"
    mapfile -t missing < <(missing_packages | sort -u)
    ((${#missing[@]} > 0)) || return 0

    local cure="apt-get update && apt-get install --no-install-recommends ${missing[*]}"
    say "installing with apt: ${missing[*]}"
    if (($(id -u) != 0)); then
        sudo true 2>/dev/null ||
            fail "that needs root, and sudo is missing or refused; as root, run: $cure"
        as_root=(sudo "${as_root[@]}")
    fi
    local apt=("${as_root[@]}" apt-get -qq -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0)
    {
        # apt refuses to work after an interrupted dpkg until this has been run.
        [[ -z $(ls -A /var/lib/dpkg/updates) ]] || "${as_root[@]}" dpkg --configure -a || true
        "${apt[@]}" update || say "could not refresh apt's lists; trying the old ones"
        "${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
    } 9<&- || fail "apt failed, for the reason above; once that is mended, run this again"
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
    say "installing with pip into $venv: ${missing[*]} (holding NumPy at $numpy)"
    [[ -x $venv/bin/python ]] ||
        "$system_python" -m venv --system-site-packages --without-pip "$venv"
    "$venv/bin/python" -m pip --quiet --disable-pip-version-check \
        install "numpy==$numpy" "${missing[@]}" ||
        fail "pip failed, for the reason above; it needs the network once"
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
    local mark=$build/configured log=$build/configure.log wanted
    wanted=$(configuration)
    if [[ -e $mark && $(<"$mark") == "$wanted" && -e $build/CMakeCache.txt &&
        -e $build/build.ninja ]]; then
        return
    fi
    say "building in $build; the first build takes a few minutes"
    rm -f "$mark"
    cmake --fresh -S "$root" -B "$build" -G Ninja "${settings[@]}" >"$log" 2>&1 ||
        { cat "$log" && fail "CMake failed, for the reason above"; }
    echo "$wanted" >"$mark"
}

# One compiler for each core, as long as each has a gigabyte.
build_jobs() {
    awk -v cores="$(nproc)" '/^MemTotal:/ {
        fit = int($2 / 1e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

compile() {
    ninja -C "$build" -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(build_jobs)}" "${targets[@]}" 2>&1 |
        sed -Eu '/^ninja: (Entering|no work)|Re-checking globbed|^-- /d' ||
        fail "the build failed, for the reason above"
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
