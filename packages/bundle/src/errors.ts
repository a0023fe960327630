export class BundleError extends Error {
  override name = 'BundleError';
  constructor(
    /** `no-plan` is the one to expect at run time: no plan suits this problem on this device. */
    readonly code: 'damaged' | 'newer' | 'bad-request' | 'no-plan',
    message: string,
  ) {
    super(message);
  }
}
