// A gRPC channel that gives up on a silent server: by keepalive once it is connected, and by a timer until then.

import * as grpc from "@grpc/grpc-js";

/** The time between two pings, for the answer to one, and for connecting. */
export const KEEPALIVE_MS = 10_000;

const OPTIONS = {
  "grpc.max_receive_message_length": -1,
  "grpc.keepalive_time_ms": KEEPALIVE_MS,
  "grpc.keepalive_timeout_ms": KEEPALIVE_MS,
  "grpc.initial_reconnect_backoff_ms": 100,
  "grpc.max_reconnect_backoff_ms": 1000,
};

/**
 * grpc-js waits for ever for a handshake, and the socket of a stopped process still accepts. So a channel that is slow
 * to connect is closed, which fails the calls that wait for it as UNAVAILABLE, and another takes its place.
 */
export class Connection {
  #client: grpc.Client;

  constructor(
    private readonly target: string,
    private readonly security: grpc.ChannelCredentials,
  ) {
    this.#client = this.#open(OPTIONS);
  }

  /** The client for the next call. */
  get client(): grpc.Client {
    return this.#client;
  }

  close(): void {
    this.#client.close();
  }

  #open(options: grpc.ChannelOptions): grpc.Client {
    const client = new grpc.Client(this.target, this.security, options);
    const channel = client.getChannel();
    let timer: NodeJS.Timeout | undefined;
    const replace = () => {
      // The pool that channels share would hand out the same stuck connection.
      this.#client = this.#open({ ...OPTIONS, "grpc.use_local_subchannel_pool": 1 });
      client.close();
    };
    const watch = () => {
      clearTimeout(timer);
      const state = channel.getConnectivityState(false);
      if (state === grpc.connectivityState.SHUTDOWN) return;
      if (state === grpc.connectivityState.CONNECTING) timer = setTimeout(replace, KEEPALIVE_MS).unref();
      channel.watchConnectivityState(state, Infinity, watch);
    };
    watch();
    return client;
  }
}
