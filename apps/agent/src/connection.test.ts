import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { freePort, scratchDirectory } from '../../../tests/support/processes.ts';
import { CertificateError, connect } from './connection.ts';

const scratch = scratchDirectory();
afterAll(scratch.remove);

const answering = (data) => (_request, response) => response.end(JSON.stringify({ result: { data } }));
const ask = (connection) => connection.call((api) => api.tokens.me.query());

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `${server instanceof https.Server ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
}

test('passes over a coordinator that is down, and stays with the one that answers', async () => {
  const down = `http://127.0.0.1:${await freePort()}`;
  const up = await listen(http.createServer(answering('second')));
  const connection = connect(`${down}, ${up}/`, 'token');
  expect(await ask(connection)).toBe('second');
  expect(connection).toMatchObject({ url: up, urls: [down, up] });
  await expect(ask(connect([down, `${down}/other`], 'token'))).rejects.toThrow(/REFUSED.*other.*REFUSED/);
});

test('a request that may have arrived is not repeated, but the next goes elsewhere', async () => {
  const cutting = await listen(http.createServer((request) => request.socket.destroy()));
  const connection = connect([cutting, await listen(http.createServer(answering('second')))], 'token');
  await expect(ask(connection)).rejects.toThrow(`Cannot reach a farm at ${cutting}`);
  expect(await ask(connection)).toBe('second');
});

test('a private certificate is told from an outage, and trusted from its file however that was saved', async () => {
  const [key, pem, other] = ['key', 'pem', 'other'].map((name) => join(scratch.path, name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lab -addext';
  const args = [...request.split(' '), 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', pem];
  execFileSync('openssl', args, { stdio: 'ignore' });
  const cert = readFileSync(pem, 'utf8');
  const url = await listen(https.createServer({ key: readFileSync(key), cert }, answering('secret')));

  const refusal = await ask(connect(url, 'token')).catch((error) => error);
  expect(refusal).toBeInstanceOf(CertificateError);
  expect(refusal.message).toMatch(/answers, but its certificate is not trusted: self-signed.*--ca/);
  await expect(ask(connect(url.replace('https', 'http'), 'token'))).rejects.toThrow('try https://');

  const windows = Buffer.from(`\ufeff${cert.replaceAll('\n', '\r\n')}`, 'utf16le');
  for (const content of [cert, windows, new X509Certificate(cert).raw]) {
    writeFileSync(other, content);
    expect(await ask(connect(url, 'token', other))).toBe('secret');
  }
  expect((await connect(url, 'token', pem).request('/files/x')).ok).toBe(true);
  expect(() => connect(url, 'token', key)).toThrow('holds no certificate');
  expect(() => connect(url, 'token', `${pem}x`)).toThrow('no such file');
});
