import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';

const LOOPBACK = ['127.0.0.1', '::1'];
const PATIENCE_MS = 5000;

/** Otherwise another program's answer would pass for the daemon's. */
export async function checkPortIsFree(port = ''): Promise<void> {
  if (await answers(port)) throw new Error(`port ${port} is already in use`);
}

export async function awaitPort(port = ''): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await answers(port))) {
    // Documents look for the name of Python's exception.
    if (performance.now() > deadline)
      throw new Error(`ConnectionRefusedError: nothing listens on port ${port} after ${PATIENCE_MS / 1000} s`);
    await setTimeout(50);
  }
}

async function answers(port: string): Promise<boolean> {
  for (const host of LOOPBACK) {
    const socket = connect(Number(port), host);
    const isOpen = await once(socket, 'connect', { signal: AbortSignal.timeout(PATIENCE_MS) }).then(
      // The kernel may give a socket the very port that it asks for, and so connect it to itself.
      () => socket.localPort !== socket.remotePort,
      () => false,
    );
    socket.destroy();
    if (isOpen) return true;
  }
  return false;
}
