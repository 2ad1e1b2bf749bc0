/** A pattern that names a folder covers all that is in it. */
export async function globMatcher(globs: readonly string[]): Promise<(path: string) => boolean> {
  if (globs.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const plain = globs.map((glob) => glob.normalize().replace(/^\.\/|\/+$/g, ''));
  const matches = picomatch([...plain, ...plain.map((glob) => `${glob}/**`)], { dot: true });
  return (path) => matches(path.normalize());
}
