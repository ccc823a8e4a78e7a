# CI does not build this image.
#   docker build --tag ken .
#   docker run --env KEN_TOKEN --publish 50051:50051 ken
FROM rust:1.95-bookworm AS build
WORKDIR /ken
COPY . .
RUN cargo build --locked --release --package ken

FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /ken/target/release/ken /usr/local/bin/ken
# On this address the server does not start without a token, client certificates or KEN_INSECURE=1.
ENV KEN_LISTEN=0.0.0.0:50051 KEN_LOG_JSON=1
EXPOSE 50051
ENTRYPOINT ["/usr/local/bin/ken"]
CMD ["serve"]
