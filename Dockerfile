# docker build --target operator --tag localhost/rein-operator:0.2.0 .
# docker build --target sidecar --tag localhost/rein-sidecar:0.2.0 .

FROM mcr.microsoft.com/dotnet/sdk:10.0-noble-aot AS source
ENV DOTNET_TieredPGO=0
WORKDIR /src
COPY global.json Directory.Build.props Directory.Packages.props .editorconfig ./
COPY protos/ protos/
COPY common/ common/
COPY policy/ policy/

FROM source AS operator-build
COPY operator/ operator/
RUN dotnet publish operator --output /app --disable-build-servers -p:UseAppHost=false

FROM source AS cni-build
COPY cni/ cni/
RUN dotnet publish cni --output /app --disable-build-servers --use-current-runtime

FROM source AS sidecar-build
COPY sidecar/ sidecar/
RUN dotnet publish sidecar --output /app --disable-build-servers --use-current-runtime

# nft installs the capture rules. With its own loader and libraries it runs in an image that has no others, and on any node.
FROM mcr.microsoft.com/dotnet/runtime-deps:10.0-noble AS nft
RUN apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends nftables
RUN mkdir /rein-nft \
    && cp /usr/sbin/nft $(ldd /usr/sbin/nft | awk '$2 == "=>" { print $3 }') /rein-nft/ \
    && cp $(ldd /usr/sbin/nft | awk '$1 ~ /^\/.*ld-/ { print $1 }') /rein-nft/ld.so

# The "extra" chiseled image is the one with time zone data.
FROM mcr.microsoft.com/dotnet/aspnet:10.0-noble-chiseled-extra AS operator
COPY --from=operator-build /app /app
ENV ASPNETCORE_HTTP_PORTS="" DOTNET_EnableDiagnostics=0
# 32 MB, in hex. With thousands of connections a collection takes 100 ms, and most cluster-wide blocks then fit between two.
# The runtime reads this only from the environment.
ENV DOTNET_GCgen0size=2000000
USER 1654
ENTRYPOINT ["dotnet", "/app/rein-operator.dll"]

# It has no shell, since its user's traffic is not captured. The init container and the CNI installer run from it too.
FROM mcr.microsoft.com/dotnet/runtime-deps:10.0-noble-chiseled-extra AS sidecar
COPY --from=nft /rein-nft /app/rein-nft
COPY --from=cni-build /app/rein-cni /app/rein-cni
COPY --from=sidecar-build /app/rein-sidecar /app/rein-sidecar
USER 1654
ENTRYPOINT ["/app/rein-sidecar"]
