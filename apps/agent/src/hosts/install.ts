import { readFileSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { InputError, messageOf, shellWord } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import {
  compileHere,
  compilerFlags,
  compilingMs,
  findOnPath,
  linuxTriple,
  ndkCompiler,
  runnerSource,
} from './compile.ts';
import { runScript, type Transport } from './transport.ts';

/** The user's binary, or the folder of the source to make one from. */
export type RunnerOrigin = { binary: string } | { source: string };

/** What a machine says of itself. */
export interface Platform {
  machine: string;
  /** Empty unless it is Android. */
  abi: string;
  hasCompiler: boolean;
}

export interface Installer {
  /** On the device, as a word of shell. It is named after its content, so an update never meets an old one. */
  path: string;
  install(platform: Platform): Promise<void>;
}

const expectedVersion = 'tunefarm-runner 1';

function readBinary(path: string): Buffer {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`Cannot read the runner ${path}: ${messageOf(error).replace(/, \w+ '.*/, '')}.`);
  }
  if (bytes.toString('latin1', 0, 4) === '\x7fELF') return bytes;
  throw new InputError(`${path} is no program for Linux or Android, so it cannot be the runner.`);
}

export function createInstaller(
  transport: Transport,
  origin: RunnerOrigin,
  log: (message: string) => void,
): Installer {
  const { target, folder } = transport;
  const content = 'binary' in origin ? readBinary(origin.binary) : runnerSource(origin.source);
  const path = `${folder}/runner-${hashBytes(content).slice(0, 12)}`;

  /** `write` makes the file $draft from stdin. Returns what went wrong, or null. */
  async function place(write: string, input: Uint8Array | string): Promise<string | null> {
    const steps = [
      `mkdir -p ${folder}`,
      write,
      'chmod 700 "$draft"',
      'said=$("$draft" --version </dev/null)',
      `{ [ "$said" = "${expectedVersion}" ] || ! echo "it is not a ${expectedVersion}"; }`,
      `mv -f "$draft" ${path}`,
    ];
    const script = `draft=${path}.$$; ${steps.join(' && ')} || ! rm -f "$draft"`;
    const { ok, output } = await runScript(transport, script, compilingMs, input);
    return ok ? null : output.slice(-1000) || 'it fails, and says nothing';
  }
  const push = (binary: Uint8Array) => place('cat >"$draft"', binary);

  async function build(folderOfSource: string, platform: Platform): Promise<void> {
    const failures: string[] = [];
    for (const compiler of compilersFor(platform)) {
      log(`Building the runner for ${target} with ${compiler ?? 'its own compiler'}.`);
      const failure = compiler
        ? await push(await compileHere(compiler, content as string))
        : await place(`cc ${compilerFlags.join(' ')} -o "$draft"`, content);
      if (failure === null) return;
      failures.push(`With ${compiler ?? 'its own compiler'}: ${failure}`);
    }
    const script = `sh ${shellWord(join(folderOfSource, 'build.sh'))}`;
    throw new InputError(
      [`There is no runner for ${target}.`, ...failures, adviceFor(platform, script)].join('\n'),
    );
  }

  return {
    path,
    async install(platform) {
      if ('source' in origin) return build(origin.source, platform);
      const failure = await push(content as Buffer);
      if (failure === null) return;
      const kind = platform.abi ? `Android on ${platform.abi}` : `Linux on ${platform.machine}`;
      throw new InputError(`${origin.binary} does not run on ${target}, which is ${kind}:\n${failure}`);
    },
  };
}

/** Null stands for the device's own, which is sure to match its C library. */
function compilersFor(platform: Platform): (string | null)[] {
  if (platform.abi) return [ndkCompiler(platform.abi)].filter((compiler) => compiler !== undefined);
  const isLikeOurs = process.platform === 'linux' && platform.machine === machine();
  const here = findOnPath(isLikeOurs ? 'cc' : `${linuxTriple(platform.machine)}-gcc`);
  return [...(platform.hasCompiler ? [null] : []), ...(here ? [here] : [])];
}

function adviceFor({ abi, machine }: Platform, script: string): string {
  const triple = linuxTriple(machine);
  const remedy = abi
    ? 'Install the Android NDK, and set ANDROID_NDK_HOME to its folder.'
    : `Install a C compiler there, or here a cross-compiler (Debian and Ubuntu: sudo apt-get install gcc-${triple.replace('_', '-')}).`;
  return `${remedy}\nOr give --runner the file that this builds: ${script} ${shellWord(abi || triple)}`;
}
