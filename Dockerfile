# The runtime's C library must be at least as new as the builder's.
ARG BUILD_IMAGE=rust:1-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
# The whole tree: the binary embeds config/ and sql/, and Cargo looks for every target it declares.
COPY . .
RUN cargo build --release --locked

FROM ${RUNTIME_IMAGE}
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/target/release/gavel /usr/local/bin/
# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV GAVEL_HTTP__LISTEN=0.0.0.0:8470
EXPOSE 8470
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["gavel", "ready"]
ENTRYPOINT ["gavel"]
CMD ["serve"]
