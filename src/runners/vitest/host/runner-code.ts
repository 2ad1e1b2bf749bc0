/** Matches the files of Vitest, of Vite, and of the packages with which they count cores, list files and copy the environment. */
export const RUNNER_CODE =
  /[\\/]node_modules[\\/](vitest|@vitest|vite|vite-node|tinyspy|tinypool|tinyglobby|fdir)[\\/]/;
