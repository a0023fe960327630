import type { DeviceInfo } from '@tunefarm/plan';
import type { Command, Id, ReplyOf, RequestOf, RunnerProcess } from '@tunefarm/runner';
import { DeviceMemory } from './memory.ts';
import { ProgramCache } from './programs.ts';

/** For requests that run no code of the variant's: only a broken driver takes this long. */
const housekeepingMs = 120_000;

/** One runner process with an open device, and what it holds. All of it goes when the process does. */
export class Session {
  readonly programs = new ProgramCache(this);
  readonly memory = new DeviceMemory(this);
  #lastId = 0;

  constructor(
    readonly child: RunnerProcess,
    readonly device: DeviceInfo,
  ) {}

  newId(): Id {
    return ++this.#lastId;
  }

  ask<C extends Command>(
    command: C,
    request: RequestOf<C>,
    payload?: Uint8Array,
  ): Promise<ReplyOf<C> & { payload: Buffer }> {
    return this.child.request(command, request, { totalMs: housekeepingMs }, payload);
  }
}
