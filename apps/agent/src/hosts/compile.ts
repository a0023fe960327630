import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { InputError } from '@tunefarm/plan';
import { runTool } from './transport.ts';

/** For source on stdin. CMakeLists.txt gives the same. */
export const compilerFlags = '-std=gnu11 -O2 -x c - -pthread -ldl -lm -Wl,-z,max-page-size=16384'.split(' ');
export const compilingMs = 300_000;

/** The C runner as one text, so that a compiler anywhere can take it through a pipe. */
export function runnerSource(folder: string): string {
  const seen = new Set<string>();
  function inlined(path: string): string {
    if (seen.has(path)) return '';
    seen.add(path);
    return readFileSync(path, 'utf8')
      .replace(/^#pragma once\s*$/m, '')
      .replace(/^#include "(.+)"/gm, (_line, name) => inlined(join(dirname(path), name)));
  }
  return inlined(join(folder, 'main.c'));
}

export function findOnPath(name: string): string | undefined {
  const paths = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name));
  return paths.find((path) => existsSync(path));
}

const entriesOf = (folder: string) =>
  existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];

const ndkTriples = new Map([
  ['arm64-v8a', 'aarch64-linux-android'],
  ['armeabi-v7a', 'armv7a-linux-androideabi'],
  ['x86_64', 'x86_64-linux-android'],
  ['x86', 'i686-linux-android'],
]);

export function ndkCompiler(abi: string): string | undefined {
  const { ANDROID_NDK_HOME, ANDROID_NDK_ROOT, ANDROID_HOME } = process.env;
  const installed = ANDROID_HOME ? entriesOf(join(ANDROID_HOME, 'ndk')).sort().reverse() : [];
  return [ANDROID_NDK_HOME, ANDROID_NDK_ROOT, ...installed]
    .flatMap((ndk) => (ndk ? entriesOf(join(ndk, 'toolchains', 'llvm', 'prebuilt')) : []))
    .map((toolchain) => join(toolchain, 'bin', `${ndkTriples.get(abi)}24-clang`))
    .find((path) => existsSync(path));
}

/** For what `uname -m` says. */
export function linuxTriple(machine: string): string {
  return /^armv[78]/.test(machine) ? 'arm-linux-gnueabihf' : `${machine.replace(/\W/g, '')}-linux-gnu`;
}

export async function compileHere(compiler: string, source: string): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), 'tunefarm-runner-'));
  try {
    const path = join(folder, 'runner');
    const command = { command: compiler, args: [...compilerFlags, '-o', path] };
    const { status, stderr } = await runTool(command, compilingMs, source);
    if (status !== 0) throw new InputError(`${compiler} cannot build the runner:\n${stderr.slice(-2000)}`);
    return readFileSync(path);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
