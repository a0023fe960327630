import type { Value } from '@tunefarm/plan';

export function saveAs(fileName: string, content: Blob): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(content);
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Names the file after a chart's or a table's title. */
export function saveFile(title: string, extension: string, content: Blob): void {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['tunefarm'];
  saveAs(`${words.join('-').slice(0, 100)}.${extension}`, content);
}

export async function saveCsv(title: string, rows: (Value | null)[][]): Promise<void> {
  const { toCsv } = await import('../text/csv.ts');
  saveFile(title, 'csv', new Blob([toCsv(rows)], { type: 'text/csv' }));
}
