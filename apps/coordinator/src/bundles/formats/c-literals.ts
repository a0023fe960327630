/** Users' text stays text: all but plain ASCII is escaped, and so is "?", which could start a trigraph. */
export function cString(text: string | Uint8Array): string {
  const escaped = [...Buffer.from(text)].map((byte) => {
    const letter = String.fromCharCode(byte);
    if (letter === '\n') return '\\n';
    if ('"\\?'.includes(letter)) return `\\${letter}`;
    return byte >= 0x20 && byte < 0x7f ? letter : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `"${escaped.join('')}"`;
}

export function cNumber(value: number | boolean): string {
  const text = String(Number(value));
  // A long run of digits would be an integer that is too large.
  return /^-?\d{10,}$/.test(text) ? `${text}.0` : text;
}

export const cStruct = (...members: (string | number)[]) => `{${members.join(', ')}}`;
export const cConstant = (word: string) => `TF_${word.toUpperCase().replaceAll('-', '_')}`;

/** Collects static arrays, each distinct one once. */
export interface Arrays {
  /** The array's name; NULL for an empty one, which C does not allow. */
  add(type: string, items: string[]): string;
  /** Its name and its length, as two members. */
  counted(type: string, items: string[]): string;
  declarations(): string;
}

export function createArrays(): Arrays {
  const names = new Map<string, string>();
  const lines: string[] = [];
  function add(type: string, items: string[]): string {
    if (items.length === 0) return 'NULL';
    const key = `${type} ${items.join()}`;
    if (!names.has(key)) {
      names.set(key, `tf__${names.size}`);
      const body = key.length < 90 ? items.join(', ') : `\n    ${items.join(',\n    ')}`;
      lines.push(`  static const ${type} ${names.get(key)}[] = {${body}};`);
    }
    return names.get(key)!;
  }
  return {
    add,
    counted: (type, items) => `${add(type, items)}, ${items.length}`,
    declarations: () => lines.join('\n'),
  };
}
