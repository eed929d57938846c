const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** Of C and C++. Users' code spells struct members by this list, so it cannot grow with each standard. */
const KEYWORDS = words(`
  auto break case char const continue default do double else enum extern float for goto if inline int long
  register restrict return short signed sizeof static struct switch typedef typeof union unsigned void volatile
  while
  asm bool catch class const_cast delete dynamic_cast explicit export false friend mutable namespace new
  operator private protected public reinterpret_cast static_cast template this throw true try typeid typename
  using virtual wchar_t
  and and_eq bitand bitor compl not not_eq or or_eq xor xor_eq
  alignas alignof char16_t char32_t constexpr decltype noexcept nullptr static_assert thread_local
  co_await co_return co_yield concept import module requires
  atomic_cancel atomic_commit atomic_noexcept synchronized
`);

/** Macros that gcc and the C library define, which would be expanded in a declaration. */
const MACROS = words("errno linux unix NULL");

/** The generated code has functions of these names for every interface. */
export const SERVICE_FUNCTIONS: ReadonlySet<string> = words(`
  ConnectService TryConnectService DisconnectService SetServerDisconnectHandler
  AdvertiseService GetServiceRef GetClientSessionRef
`);

export function isReservedInC(name: string): boolean {
  return KEYWORDS.has(name) || MACROS.has(name);
}

/** How C spells a parameter or a member. */
export function nameInC(name: string): string {
  return isReservedInC(name) ? `_${name}` : name;
}
