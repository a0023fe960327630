import {
  didYouMean,
  isMemory,
  isOutput,
  LocatedError,
  type SpecArgument,
  type SpecCall,
  type SpecFile,
  type SpecFileArgument,
  type SpecFileStep,
  type SpecSequence,
} from '@tunefarm/plan';
import { joinPath } from '../files.ts';
import { readArgument } from './arguments.ts';
import type { BuildSettings } from './build-settings.ts';
import type { Path } from './document.ts';
import { readFormula, readFormulas } from './formulas.ts';
import { checkArgumentKinds, checkLanguage } from './languages.ts';
import type { Reading } from './reading.ts';
import { checkCall, type Passed } from './signature-check.ts';
import { readSource, type Source } from './sources.ts';

type WrittenCall = Omit<SpecFileStep, 'repeat' | 'steps'>;
type WrittenSequence = WrittenCall & Pick<SpecFile, 'setup' | 'steps'>;

/** Reads the launches of a spec and of its reference, and gathers the sources and arguments that they share. */
export class SequenceReader {
  readonly sources: Source[] = [];
  readonly arguments: SpecArgument[] = [];
  private readonly listed: Passed[];
  /** For each argument of the sequence in hand, whether some kernel may write it. */
  private writable = new Map<SpecArgument, boolean>();

  constructor(
    private readonly reading: Reading,
    private readonly settings: BuildSettings,
  ) {
    this.listed = (reading.file.arguments ?? []).map((written, index) =>
      this.declare(written, ['arguments', index]),
    );
  }

  read(written: WrittenSequence, path: Path): SpecSequence {
    this.writable = new Map();
    const shared = written.source === undefined ? [] : path;
    const call = (step: WrittenCall, at: Path) =>
      this.call(step, at, step.source === undefined ? shared : at);
    const setup = (written.setup ?? []).map((step, index) => call(step, [...path, 'setup', index]));
    if (written.steps) this.refuseKeys(written, path, ['kernel', 'launch', 'arguments']);
    const steps = written.steps?.map((step, index) => {
      const at = [...path, 'steps', index];
      if (step.steps) this.refuseKeys(step, at, ['kernel', 'launch', 'arguments', 'source']);
      const calls = step.steps?.map((inner, place) => call(inner, [...at, 'steps', place])) ?? [
        call(step, at),
      ];
      if (step.repeat === undefined) return { calls };
      return { calls, repeat: readFormula(this.reading, step.repeat, [...at, 'repeat'], 'parameters') };
    }) ?? [{ calls: [call(written, path)] }];
    this.checkOutputs(path.length === 0 ? 'the spec' : 'the reference');
    return { setup, steps };
  }

  private refuseKeys(written: WrittenCall, path: Path, keys: (keyof WrittenCall)[]): void {
    const key = keys.find((candidate) => written[candidate] !== undefined);
    if (key)
      throw new LocatedError(
        this.reading.document.atKey([...path, key]),
        `with "steps", "${key}" belongs in each step.`,
      );
  }

  private declare(written: SpecFileArgument, path: Path): Passed {
    const argument = readArgument(this.reading, written, path);
    // A step may write out a scalar of its own under a name that another step uses too.
    const isShared = (other: SpecArgument) =>
      isMemory(other) || isMemory(argument) || path[0] === 'arguments';
    if (this.arguments.some((other) => other.name === argument.name && isShared(other))) {
      throw new LocatedError(argument.at, `there are two arguments named "${argument.name}".`);
    }
    if (isOutput(argument) && path[0] !== 'arguments') {
      throw new LocatedError(
        argument.at,
        `the output "${argument.name}" belongs in the spec's own "arguments".`,
      );
    }
    this.arguments.push(argument);
    return { argument, at: argument.at, isReinterpreted: written.reinterpret ?? false };
  }

  private pass(written: string | SpecFileArgument, path: Path): Passed {
    if (typeof written !== 'string') return this.declare(written, path);
    const at = this.reading.document.at(path);
    const found = this.listed.find(({ argument }) => argument.name === written);
    if (found) return { ...found, at };
    const names = this.listed.map(({ argument }) => argument.name);
    throw new LocatedError(at, `unknown argument "${written}".${didYouMean(written, names)}`);
  }

  /** `holder` is the path of the step, the reference or the spec that names the source. */
  private call(written: WrittenCall, path: Path, holder: Path): SpecCall {
    const { reading } = this;
    const { document } = reading;
    const missing = (key: string) => new LocatedError(document.at(path), `the key "${key}" is missing.`);
    const { launch } = written;
    const sourcePath =
      written.source ?? (holder.length === 0 ? reading.file.source : reading.file.reference?.source);
    if (sourcePath === undefined) throw missing('source');
    const source = this.source(sourcePath, document.at([...holder, 'source']));
    const kernel = written.kernel ?? (source.isGlsl ? 'main' : source.portable && source.kernels[0]!.name);
    if (kernel === undefined) throw missing('kernel');
    if (launch === undefined) throw missing('launch');
    if (source.portable && launch.local === undefined) {
      throw new LocatedError(
        document.atKey([...path, 'launch']),
        'a portable source needs a "local" size, because neither Vulkan nor CUDA chooses one.',
      );
    }

    const passed =
      written.arguments?.map((item, index) => this.pass(item, [...path, 'arguments', index])) ?? this.listed;
    checkArgumentKinds(source, passed);
    const parameters = checkCall(reading, source, {
      kernel,
      kernelAt: document.at([...path, 'kernel']),
      argumentsAt: document.atKey(path.length === 0 ? ['arguments'] : [...path, 'arguments']),
      passed,
      namesMustMatch: written.arguments === undefined,
    });
    for (const [index, { argument }] of passed.entries()) {
      this.writable.set(argument, this.writable.get(argument) || !parameters?.[index]?.isReadOnly);
    }
    return {
      source: this.sources.indexOf(source),
      kernel,
      ...this.geometry(launch, [...path, 'launch']),
      arguments: passed.map(({ argument }) => this.arguments.indexOf(argument)),
    };
  }

  private geometry(
    launch: NonNullable<WrittenCall['launch']>,
    path: Path,
  ): Pick<SpecCall, 'global' | 'local'> {
    const global = readFormulas(this.reading, launch.global, [...path, 'global'], 'parameters');
    if (global.length > 3)
      throw new LocatedError(global[3]!.at, `a launch has 1 to 3 dimensions, not ${global.length}.`);
    if (launch.local === undefined) return { global };
    const local = readFormulas(this.reading, launch.local, [...path, 'local'], 'parameters');
    if (local.length !== global.length) {
      throw new LocatedError(
        local[0]!.at,
        `"local" and "global" need as many dimensions, but have ${local.length} and ${global.length}.`,
      );
    }
    return { global, local };
  }

  private source(written: string, at: string): Source {
    const known = this.sources.find(({ path }) => path === joinPath('.', written));
    if (known) return known;
    this.sources.push(readSource(this.reading, this.settings, written, at));
    checkLanguage(this.reading, this.sources, at);
    return this.sources.at(-1)!;
  }

  private checkOutputs(whose: string): void {
    for (const output of this.arguments.filter(isOutput)) {
      const isWritable = this.writable.get(output);
      if (isWritable) continue;
      const fault =
        isWritable === undefined
          ? `no kernel of ${whose} is given it`
          : `${whose}'s kernel takes it as const or read-only`;
      throw new LocatedError(output.at, `"${output.name}" is an output, but ${fault}.`);
    }
  }
}
