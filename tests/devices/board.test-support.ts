// A real sshd on loopback, with its own keys, behind a relay that can be cut.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findProgram } from '../../scripts/system-packages.mjs';
import { freePort, startProcess } from '../support/processes.ts';
import { put, sharedCache } from './lab.ts';

/** Cutting closes only the agent's side, as when Wi-Fi goes: the device hears nothing of it. */
async function startRelay(port) {
  const near = new Set();
  const far = new Set();
  let isCut = false;
  const relay = createServer({ noDelay: true }, (client) => {
    if (isCut) return client.destroy();
    const server = connect({ port, host: '127.0.0.1', noDelay: true });
    client.pipe(server).pipe(client);
    near.add(client.on('error', () => {}));
    far.add(server.on('error', () => {}));
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of [...near, ...far]) socket.destroy();
    relay.close();
  });
  function setCut(cut) {
    isCut = cut;
    if (cut) for (const socket of near) socket.unpipe().destroy();
  }
  return { port: relay.address().port, setCut };
}

export async function startBoard(home, environment = {}) {
  const at = (name) => join(home, name);
  for (const key of ['host', 'user'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', at(key)]);
  const port = await freePort();
  const variables = Object.entries({ HOME: home, ...sharedCache, ...environment }).map(
    (pair) => `"${pair.join('=')}"`,
  );
  put(
    at('sshd_config'),
    `ListenAddress 127.0.0.1:${port}\nHostKey ${at('host')}\nAuthorizedKeysFile ${at('user.pub')}\nPidFile none
    StrictModes no\nPasswordAuthentication no\nKexAlgorithms curve25519-sha256\nSetEnv ${variables.join(' ')}\n`,
  );
  // As root, sshd wants this folder, which its service would make.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  const sshd = startProcess('/usr/sbin/sshd', ['-D', '-e', '-f', at('sshd_config')]);
  onTestFinished(() => void sshd.stop());
  await sshd.printed(/listening/);
  const relay = await startRelay(port);
  put(at('known_hosts'), `[127.0.0.1]:${relay.port} ${readFileSync(at('host.pub'))}`);
  put(
    at('config'),
    `Host board\nIdentityFile ${at('user')}\nHost stranger\nPubkeyAuthentication no
    Host *\nHostName 127.0.0.1\nPort ${relay.port}\nIdentityAgent none\nUserKnownHostsFile ${at('known_hosts')}\n`,
  );
  put(at('bin/ssh'), `#!/bin/sh\nexec ${findProgram('ssh')} -F ${at('config')} "$@"\n`);
  return { ...relay, env: { PATH: `${at('bin')}:${process.env.PATH}` } };
}
