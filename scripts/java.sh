# shellcheck shell=bash
# Finds a JDK, Maven and Node.js, and works out which of the plugins can be built with them.

# shellcheck source=scripts/tools.sh
source "$(dirname "${BASH_SOURCE[0]}")/tools.sh"

maven() { (cd plugins && mvn --batch-mode --no-transfer-progress "$@"); }

# Sets JAVA_HOME to the newest JDK, and JAVA_RELEASE to its version.
find_jdk() {
    local home release
    JAVA_RELEASE=0
    for home in "${JAVA_HOME:-}" /usr/lib/jvm/* /Library/Java/JavaVirtualMachines/*/Contents/Home \
        {/opt/homebrew,/usr/local}/opt/openjdk*/libexec/openjdk.jdk/Contents/Home; do
        if [ ! -x "$home/bin/javac" ] || [ ! -f "$home/release" ]; then continue; fi
        release=$(sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$home/release")
        if [ "${release:-0}" -gt "$JAVA_RELEASE" ] && [ "$JAVA_RELEASE" -lt 25 ]; then
            export JAVA_HOME=$home
            JAVA_RELEASE=$release
        fi
    done
}

# Fails if there is no JDK 21 or later, and none can be installed.
need_java() {
    find_jdk
    if [ "$JAVA_RELEASE" -lt 25 ]; then
        (install openjdk-25-jdk-headless openjdk@25) || say "JDK 25 could not be installed: see https://adoptium.net"
        find_jdk
    fi
    # An older Maven would print a warning of the JDK's at each run.
    [ "$JAVA_RELEASE" -lt 23 ] || export MAVEN_OPTS="--sun-misc-unsafe-memory-access=allow ${MAVEN_OPTS:-}"
    [ "$JAVA_RELEASE" -ge 21 ] && need mvn maven maven
    [ "$JAVA_RELEASE" -ge 21 ]
}

# Sets MODULES to those that can be built here, and UNAVAILABLE to a sentence for each of the others.
find_modules() {
    MODULES=client,core
    UNAVAILABLE=()
    if [ "$JAVA_RELEASE" -ge 25 ]; then
        MODULES+=,minestom,lobby
    else
        UNAVAILABLE+=("the Minestom library, which needs JDK 25")
    fi
    local platform version
    for platform in com.velocitypowered:velocity io.papermc.paper:paper; do
        version=$(sed -n "/>${platform#*:}-api</{n;s/ *<[^>]*>//gp;}" "plugins/${platform#*:}/pom.xml")
        # This fetches the platform's API and no more, so a fault in our own code cannot hide here.
        if maven --projects "${platform#*:}" org.apache.maven.plugins:maven-dependency-plugin:3.8.1:get \
            -Dartifact="$platform-api:$version" -Dtransitive=false >/dev/null 2>&1; then
            MODULES+=,${platform#*:}
        else
            UNAVAILABLE+=("the ${platform#*:} plugin, since its API could not be fetched from repo.papermc.io")
        fi
    done
}

has_module() { [[ ,$MODULES, == *,$1,* ]]; }

need_node_tools() {
    cmp -s plugins/e2e/package-lock.json plugins/e2e/node_modules/installed.json && return
    need npm npm node
    say "Installing plugins/e2e/package.json"
    npm --prefix plugins/e2e ci --loglevel error
    cp plugins/e2e/package-lock.json plugins/e2e/node_modules/installed.json
}
