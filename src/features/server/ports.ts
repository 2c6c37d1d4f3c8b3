import { createSocket } from 'node:dgram';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { UserError } from '../../text/user-error.ts';

/** Below the range from which systems take the ports of outgoing connections, and always five digits long. */
const [LOWEST, COUNT] = [20_000, 12_000];
const MOST_TRIES = 200;
const LISTENING = '0A';

interface Reservation {
  readonly port: number;
  readonly release: () => void;
}

/** A port that is free on loopback, and that no other cmdtest will take before it is released, or we die. */
export async function reservePort(): Promise<Reservation> {
  // A closed connection may still keep a server from its port.
  const inUse = new Set(socketsIn('/proc/self/net')?.map(({ port }) => port));
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const port = LOWEST + Math.floor(Math.random() * COUNT);
    const release = inUse.has(port) ? undefined : await lock(port);
    if (release && (await isFree(port))) return { port, release: () => void release() };
    await release?.();
  }
  throw new UserError(`--server found no free port on 127.0.0.1 in ${MOST_TRIES} tries`);
}

/** A server may want the port for both TCP and UDP. */
async function isFree(port: number): Promise<boolean> {
  const probes = [await listen({ port, host: '127.0.0.1' }), await bindUdp(port)];
  for (const close of probes) await close?.();
  return !probes.includes(undefined);
}

/** Where `netDirectory` lists the sockets, the server never sees that we asked. */
export async function isListening(port: number, netDirectory: string): Promise<boolean> {
  const sockets = socketsIn(netDirectory);
  if (sockets) return sockets.some((each) => each.port === port && each.state === LISTENING);
  return (await answers(port, '127.0.0.1')) || answers(port, '::1');
}

function answers(port: number, host: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, host, () => (socket.destroy(), resolve(true))).on('error', () => resolve(false));
  });
}

/** See proc_net(5). */
function socketsIn(directory: string): { port: number; state: string }[] | undefined {
  const tables = ['tcp', 'tcp6'].flatMap((name) => {
    try {
      return readFileSync(`${directory}/${name}`, 'latin1');
    } catch {
      return [];
    }
  });
  const rows = tables.flatMap((table) => [...table.matchAll(/^ *\d+: \w+:(\w{4}) \S+ (\w\w) /gm)]);
  return tables.length === 0
    ? undefined
    : rows.map(([, port = '', state = '']) => ({ port: parseInt(port, 16), state }));
}

type Release = () => Promise<void>;

/** A name that the kernel frees when its holder dies. Where there are no abstract sockets, it is a UDP port above those that servers get. */
function lock(port: number): Promise<Release | undefined> {
  return process.platform === 'linux' ? listen({ path: `\0cmdtest-port-${port}` }) : bindUdp(port + COUNT);
}

function bindUdp(port: number): Promise<Release | undefined> {
  return new Promise((resolve) => {
    const socket = createSocket('udp4').on('error', () => (socket.close(), resolve(undefined)));
    socket.bind(port, '127.0.0.1', () => resolve(() => new Promise((closed) => socket.close(closed))));
  });
}

function listen(address: { path: string } | { port: number; host: string }): Promise<Release | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy()).on('error', () => resolve(undefined));
    server.listen(address, () => resolve(() => new Promise((closed) => server.close(() => closed()))));
  });
}
