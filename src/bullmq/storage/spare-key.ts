// Every script is given one more key, which never exists. While a cluster moves a slot, it then answers TRYAGAIN and
// ioredis asks again. Otherwise a script would run on a node that has only some of the keys that it does not declare.
export const SPARE_KEY = 'no-such-key'

export const TAKE_SPARE_KEY = 'local spareKey = table.remove(KEYS)'

/** Out of memory, Redis refuses a script's first write if that could take any more, but lets it go on after another. */
export const EVEN_IF_FULL = `redis.pcall('HDEL', spareKey, 'none')`
