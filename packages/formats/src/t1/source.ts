// A T1 file while it is being read. Real ones stray from their schema, so keys match in any case.
import { InputError, LocatedError, type Value } from '@tunefarm/plan';
import { isObject } from '../recording/vocabulary.ts';
import type { Document, Path } from '../spec/document.ts';

/** A value of the file, which may be absent, and where it stands. */
export class Field {
  constructor(
    readonly document: Document,
    readonly path: Path,
    readonly value: unknown,
  ) {}

  get at(): string {
    return this.document.at(this.path);
  }

  get isPresent(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  refusal(reason: string): LocatedError {
    return new LocatedError(this.at, reason);
  }

  private misfit(expected: string): LocatedError {
    const name = this.path.findLast((step) => typeof step === 'string');
    return this.refusal(
      this.isPresent ? `in "${name}", expected ${expected}.` : `the key "${name}" is missing.`,
    );
  }

  get(name: string): Field {
    if (this.isPresent && !isObject(this.value)) throw this.misfit('keys and values');
    const entries = Object.entries(this.value ?? {});
    const [key, value] = entries.find(([each]) => each.toLowerCase() === name.toLowerCase()) ?? [name];
    return new Field(this.document, [...this.path, key], value);
  }

  /** A lone value stands for a list of one. */
  items(): Field[] {
    if (!Array.isArray(this.value)) return this.isPresent ? [this] : [];
    return this.value.map((item, index) => new Field(this.document, [...this.path, index], item));
  }

  required(): Field {
    if (this.isPresent) return this;
    throw this.misfit('');
  }

  scalar(): Value {
    const { value } = this;
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return value;
    throw this.misfit('a number or text');
  }

  text(): string {
    return String(this.scalar()).trim();
  }

  number(): number {
    const number = Number(this.text() || Number.NaN);
    if (Number.isFinite(number)) return number;
    throw this.misfit('a number');
  }

  choice<Choice extends string>(choices: readonly Choice[], fallback?: Choice): Choice {
    if (!this.isPresent && fallback) return fallback;
    const choice = choices.find((each) => each.toLowerCase() === this.text().toLowerCase());
    if (choice) return choice;
    throw this.misfit(`one of ${choices.join(', ')}, but found "${this.text().slice(0, 80)}"`);
  }

  /** Gives this place to a mistake that the work finds. */
  locating<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof LocatedError) throw error;
      throw this.refusal(`in "${this.text().slice(0, 120)}", ${error.message}`);
    }
  }
}

/** Says which field each part of the translated spec came from. */
export type Trace = (specPath: Path, field: Field, spelling?: string) => void;

/** A spec whose mistakes are reported at their places in the T1 file. */
export function tracedDocument(root: Field, translate: (trace: Trace) => object): Document {
  const origins = new Map<string, { field: Field; spelling?: string }>();
  const data = translate((path, field, spelling) => origins.set(path.join('\n'), { field, spelling }));
  function originOf(path: Path): Path {
    return origins.get(path.join('\n'))?.field.path ?? (path.length > 0 ? originOf(path.slice(0, -1)) : []);
  }
  return {
    data,
    at: (path) => root.document.at(originOf(path)),
    atKey: (path) => root.document.atKey(originOf(path)),
    spelling(path) {
      const origin = origins.get(path.join('\n'));
      return origin && (origin.spelling ?? root.document.spelling(origin.field.path));
    },
  };
}
