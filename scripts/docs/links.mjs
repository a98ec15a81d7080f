import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { root } from '../scratch.mjs'
import { proseOf } from './pages.mjs'

const RELATIVE_LINK = /\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g

const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
  )

/** A message for each link to a file or a heading that does not exist. */
export const brokenLinks = (page) =>
  [...proseOf(page).matchAll(RELATIVE_LINK)].flatMap(([link, path, anchor]) => {
    const target = path === '' ? page : join(dirname(page), path)
    const holds = existsSync(join(root, target)) && (anchor === undefined || anchorsOf(target).includes(anchor))
    return holds ? [] : [`${page}: ${link} leads nowhere`]
  })
