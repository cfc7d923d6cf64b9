-- Coroutines, errors, varargs and to-be-closed variables, which the library builds on longjmp.
local function permutations(items, count)
  if count <= 1 then return coroutine.yield(items) end
  for i = 1, count do
    items[count], items[i] = items[i], items[count]
    permutations(items, count - 1)
    items[count], items[i] = items[i], items[count]
  end
end

local function add(first, ...) return first and first + add(...) or 0 end

local closed = 0
local guard = setmetatable({}, { __close = function() closed = closed + 1 end })
local function risky(n)
  local _ <close> = guard
  if n % 3 == 0 then error({ code = n }) end
  return n % 5 == 0 and n + nil or n
end

local sum = 0
for _ = 1, scale do
  for items in coroutine.wrap(function() permutations({ 1, 2, 3, 4, 5, 6 }, 6) end) do
    sum = (sum * 3 + items[1] + add(table.unpack(items))) % 1000003
  end
  for n = 1, 1500 do
    local ok, result = pcall(risky, n)
    sum = sum + (ok and result or type(result) == "table" and result.code * 2 or #result:match("attempt.*"))
  end
end
print("control", sum, closed, select(2, load("x = = 1", "=text")))
