export const ascending = (a: number, b: number): number => a - b

export const hasSerial = (serial: number, item: { readonly serial: number }): number => serial - item.serial

export const hasId = (id: number, item: { readonly id: number }): number => id - item.id
