/** In the text that was linted, from 1. The user's own file and line may differ, by `#line`. */
export interface Position {
  row: number;
  column: number;
}

/** Why the advice may be incomplete. */
export interface Trouble {
  name: 'syntax-error' | 'error-directive' | 'undefined-name' | 'no-kernel' | 'unknown-rule' | 'too-complex';
  message: string;
  at: Position;
}

export const textStart: Position = { row: 1, column: 1 };

/** The source would take more time or stack than advice is worth. */
export class TooComplexError extends Error {
  override name = 'TooComplexError';
  constructor(
    message: string,
    readonly at: Position,
  ) {
    super(message);
  }
}
