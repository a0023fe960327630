import {
  byteSize,
  canonicalJson,
  elementCount,
  type Fill,
  type Plan,
  type PlanBuffer,
  type PlanImage,
  type Role,
} from '@tunefarm/plan';
import type { DataSource, Id } from '@tunefarm/runner';
import { type Batch, WorkloadError } from '../types.ts';
import { type Variant, VariantError } from '../variant.ts';
import type { Session } from './session.ts';

export type MemorySpec = PlanBuffer | PlanImage;

/** A buffer or image on the device. */
export interface Slot {
  id: Id;
  spec: MemorySpec;
  /** Scratch memory belongs to one variant. The rest is shared. */
  owner: Variant | null;
  /** An input that is known to hold its fill, so that it need not be written again. */
  intact: boolean;
}

// Round an input lies NaN, which spoils whatever is computed from it. The others are finite, so that adding to
// them shows, and unlike each other, so that copying one over another shows too.
const guardBytes: Record<Role, number> = { input: 0xff, output: 0xa5, inout: 0xa6, scratch: 0xa7 };
const roomForGuards = 1 << 20;

export function memoryOf(plan: Plan): MemorySpec[] {
  return [...plan.buffers, ...plan.images];
}

export function bytesOf(specs: MemorySpec[]): number {
  return specs.reduce((sum, spec) => sum + byteSize(spec), 0);
}

/** A name from a user's spec may be `constructor`. */
export function entryFor<T>(record: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

/** The device memory and host data that a runner holds, all for one search. */
export class DeviceMemory {
  #searchKey: string | null = null;
  #slots: Slot[] = [];
  readonly #data = new Map<string, { id: Id; shape: string }>();

  constructor(private readonly session: Session) {}

  /** Allocates what the variant lacks. All other memory is released, but for that of the `neighbours`. */
  async slotsFor(searchKey: string, variant: Variant, neighbours: Variant[]): Promise<Slot[]> {
    if (searchKey !== this.#searchKey) await this.#retain([]);
    this.#searchKey = searchKey;
    await this.#retain([variant, ...neighbours]);
    const slots: Slot[] = [];
    for (const spec of memoryOf(variant.plan)) {
      slots.push(this.#find(spec, variant) ?? (await this.#allocate(spec, variant)));
    }
    return slots;
  }

  holds(slots: Slot[]): boolean {
    return slots.every((slot) => this.#slots.includes(slot));
  }

  /** Host data for this memory. `make` is called only when the runner does not hold it yet. */
  async data(spec: MemorySpec, purpose: string, make: () => Promise<DataSource | Uint8Array>): Promise<Id> {
    const shape = shapeOf(spec);
    const key = `${purpose} ${shape}`;
    const held = this.#data.get(key);
    if (held) return held.id;
    const made = await make();
    const request = { id: this.session.newId(), type: spec.type, length: elementCount(spec) };
    if (made instanceof Uint8Array)
      await this.session.ask('hold', { ...request, source: { kind: 'payload' } }, made);
    else await this.session.ask('hold', { ...request, source: made });
    this.#data.set(key, { id: request.id, shape });
    return request.id;
  }

  fillData(spec: MemorySpec, fill: Fill, batch: Batch): Promise<Id> {
    return this.data(spec, 'fill', async () => {
      if (fill.kind !== 'file') return fill;
      const bytes = await batch.readFile(fill.hash);
      if (bytes.length === byteSize(spec)) return bytes;
      throw new WorkloadError(
        `The file that fills "${spec.name}" has ${bytes.length} bytes, but ${byteSize(spec)} are needed.`,
      );
    });
  }

  #find(spec: MemorySpec, variant: Variant): Slot | undefined {
    const wanted = canonicalJson(spec);
    return this.#slots.find(
      (slot) => (slot.owner ?? variant) === variant && canonicalJson(slot.spec) === wanted,
    );
  }

  async #retain(variants: Variant[]): Promise<void> {
    const used = new Set(
      variants.flatMap((variant) => memoryOf(variant.plan).map((spec) => this.#find(spec, variant))),
    );
    const unused = this.#slots.filter((slot) => !used.has(slot));
    this.#slots = this.#slots.filter((slot) => used.has(slot));
    for (const { id } of unused) await this.session.ask('release', { id });
    const shapes = new Set(variants.flatMap((variant) => memoryOf(variant.plan).map(shapeOf)));
    for (const [key, { id, shape }] of this.#data) {
      if (shapes.has(shape)) continue;
      this.#data.delete(key);
      await this.session.ask('release', { id });
    }
  }

  async #allocate(spec: MemorySpec, variant: Variant): Promise<Slot> {
    const { device } = this.session;
    const spare = device.maxMemAllocSize - byteSize(spec);
    if (spare < 0) {
      const message = `"${spec.name}" needs ${byteSize(spec)} bytes, but the device allows ${device.maxMemAllocSize} in one piece.`;
      if (spec.role === 'scratch') throw new VariantError({ outcome: 'launch-error', message });
      throw new WorkloadError(`${message} Choose a smaller problem.`);
    }
    const id = this.session.newId();
    if ('length' in spec) {
      // Oclgrind checks bounds itself, reads too, but only those of the whole allocation.
      const guarded = spare >= roomForGuards && !device.name.includes('Oclgrind');
      const guardByte = guarded ? guardBytes[spec.role] : null;
      const { type, length, padded } = spec;
      await this.session.ask('allocateBuffer', { id, type, length, padded, guardByte });
    } else {
      const { type, normalized, channels, size } = spec;
      await this.session.ask('allocateImage', { id, type, normalized, channels, size });
    }
    const slot = { id, spec, owner: spec.role === 'scratch' ? variant : null, intact: false };
    this.#slots.push(slot);
    return slot;
  }
}

function shapeOf(spec: MemorySpec): string {
  return `${spec.type} ${elementCount(spec)} ${spec.name}`;
}
