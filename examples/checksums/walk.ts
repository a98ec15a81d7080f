import { readdir } from 'node:fs/promises'
import { sep } from 'node:path'

/** Paths are bytes: a name that is not UTF-8 would not survive as a string. */
export interface Entry {
  readonly path: Buffer
  /** Set for a folder that cannot be listed. */
  readonly error?: unknown
}

/** All but the folders below `folder`, in name order. A folder is listed only when the reader gets to it. */
export async function* walk(folder: Buffer): AsyncGenerator<Entry> {
  let children
  try {
    children = await readdir(folder, { encoding: 'buffer', withFileTypes: true })
  } catch (error) {
    return yield { path: folder, error }
  }
  const prefix = folder.toString().endsWith(sep) ? folder : Buffer.concat([folder, Buffer.from(sep)])
  for (const child of children.sort((a, b) => Buffer.compare(a.name, b.name))) {
    const path = Buffer.concat([prefix, child.name])
    // A link is no directory here, so a loop of links cannot trap the walk.
    if (child.isDirectory()) yield* walk(path)
    else yield { path }
  }
}
