export const code = (text: string) => `\`${text}\``;

export function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n');
}

/** Parts that are empty are left out. */
export const paragraphs = (...parts: (string | false)[]) => parts.filter(Boolean).join('\n\n');

export const generatedNote = '<!-- Generated: see "Docs" in CONTRIBUTING.md. -->';
