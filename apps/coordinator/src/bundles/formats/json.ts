const lineWidth = 110;

/** What fits a line stays on one, so that formulas and launches can be read, and versions compared by line. */
function layOut(value: unknown, indent: string): string {
  const compact = JSON.stringify(value);
  if (value === null || typeof value !== 'object' || indent.length + compact.length <= lineWidth)
    return compact;
  const inner = `${indent}  `;
  if (Array.isArray(value)) {
    if (value.every((item) => typeof item === 'number')) return compact;
    return `[\n${value.map((item) => inner + layOut(item, inner)).join(',\n')}\n${indent}]`;
  }
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  const lines = members.map(([key, member]) => `${inner}${JSON.stringify(key)}: ${layOut(member, inner)}`);
  return `{\n${lines.join(',\n')}\n${indent}}`;
}

export function writeJson(value: object): string {
  return `${layOut(value, '')}\n`;
}
