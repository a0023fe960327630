import {
  checkBuildOptions,
  messageOf,
  type Program,
  programText,
  withoutFileDirectives,
} from '@tunefarm/plan';
import type { Id, ReplyOf } from '@tunefarm/runner';
import { mergedText, prefixFor } from './merge.ts';
import type { Session } from './session.ts';
import type { Sharer } from './sharing.ts';

/** Builds that one runner keeps. A wave of variants, or all the finalists, must fit. */
const mostBuilds = 64;
/** Compilers keep a little of every build, even a released one. */
const buildsInALife = 500;

export interface Build {
  /** Null when it did not compile. */
  id: Id | null;
  /** Ahead of each kernel's name, where several programs share the build. */
  prefix: string;
  log: string;
  buildMs: number;
  kernels: Map<string, ReplyOf<'describe'>>;
}

function codeOf(program: Program): Buffer {
  if (program.spirv !== undefined) return Buffer.from(program.spirv, 'base64');
  return Buffer.from(withoutFileDirectives(programText(program)));
}

/** The programs that a runner has built, least recently used first. */
export class ProgramCache {
  readonly #builds = new Map<string, Build>();
  #compiled = 0;

  constructor(private readonly session: Session) {}

  /** Its runner should be replaced before the next batch. */
  get wornOut(): boolean {
    return this.#compiled >= buildsInALife;
  }

  hasStandalone(key: string): boolean {
    return this.#builds.get(key)?.prefix === '';
  }

  has(key: string): boolean {
    return this.#builds.has(key);
  }

  async build(key: string, program: Program, deadlineMs: number): Promise<Build> {
    const build =
      this.#builds.get(key) ?? (await this.#compile(codeOf(program), program.options, deadlineMs));
    this.#builds.delete(key);
    this.#builds.set(key, build);
    return build;
  }

  /** False when the compiler has anything to say, since that could not be pinned on one of them. */
  async buildTogether(members: Sharer[], deadlineMs: number): Promise<boolean> {
    const { id, log, buildMs } = await this.#compile(
      Buffer.from(withoutFileDirectives(mergedText(members))),
      members[0]!.program.options,
      deadlineMs,
    );
    if (id === null) return false;
    if (log !== '') {
      await this.session.ask('release', { id });
      return false;
    }
    for (const [member, { key }] of members.entries()) {
      this.#builds.set(key, {
        id,
        prefix: prefixFor(member),
        log,
        buildMs: buildMs / members.length,
        kernels: new Map(),
      });
    }
    return true;
  }

  async forgetIfShared(key: string): Promise<void> {
    if (this.#builds.get(key)?.prefix) await this.#forget(key);
  }

  async describe(build: Build, kernel: string): Promise<ReplyOf<'describe'>> {
    if (!build.kernels.has(kernel)) {
      const { argumentCount, resources } = await this.session.ask('describe', {
        program: build.id!,
        kernel: build.prefix + kernel,
      });
      build.kernels.set(kernel, { argumentCount, resources: { ...resources, kernel } });
    }
    return build.kernels.get(kernel)!;
  }

  /** Apart from building, so that no plan loses one of its programs while it gets another. */
  async trim(): Promise<void> {
    for (const key of this.#builds.keys()) {
      if (this.#builds.size <= mostBuilds) return;
      await this.#forget(key);
    }
  }

  async #forget(key: string): Promise<void> {
    const id = this.#builds.get(key)?.id;
    this.#builds.delete(key);
    if (id && ![...this.#builds.values()].some((other) => other.id === id))
      await this.session.ask('release', { id });
  }

  async #compile(code: Buffer, options: string[], totalMs: number): Promise<Build> {
    // The coordinator has checked these and the source, but an agent's files should not depend on that.
    try {
      checkBuildOptions(options);
    } catch (error) {
      return { id: null, prefix: '', log: messageOf(error), buildMs: 0, kernels: new Map() };
    }
    this.#compiled++;
    const id = this.session.newId();
    const start = performance.now();
    const { built, log } = await this.session.child.request('build', { id, options }, { totalMs }, code);
    return { id: built ? id : null, prefix: '', log, buildMs: performance.now() - start, kernels: new Map() };
  }
}
