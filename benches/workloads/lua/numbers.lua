-- Integer and floating-point arithmetic, array access and plain calls: the interpreter loop itself.
local function fibonacci(n) return n < 2 and n or fibonacci(n - 1) + fibonacci(n - 2) end

local function count_primes(limit)
  local composite, count = {}, 0
  for n = 1, limit do composite[n] = false end
  for n = 2, limit do
    if not composite[n] then
      count = count + 1
      for multiple = n * n, limit, n do composite[multiple] = true end
    end
  end
  return count
end

local function escape_time(x, y)
  local real, imaginary = 0.0, 0.0
  for step = 1, 60 do
    real, imaginary = real * real - imaginary * imaginary + x, 2 * real * imaginary + y
    if real * real + imaginary * imaginary > 4 then return step end
  end
  return 0
end

local function mix(value)
  for _ = 1, 8000 do
    value = value ~ (value << 13)
    value = value ~ (value >> 7)
    value = value + value // 7 - value % 1001
  end
  return value
end

local calls, primes, steps, bits, length = 0, 0, 0, 1, 0.0
for round = 1, scale do
  calls = calls + fibonacci(20)
  primes = primes + count_primes(15000 + round)
  for x = -2, 1, 0.0625 do
    for y = -1, 1, 0.0625 do steps = steps + escape_time(x + round / 1024, y) end
  end
  bits = mix(bits)
  for i = 1, 2000 do length = length + math.sqrt(i) + math.floor(i / 3) % 2.5 end
end
print("numbers", calls, primes, steps, bits, string.format("%.6f", length))
print(math.maxinteger + 1, -7 // 2, -7 % 3, 7.5 // -2, 2 ^ 53, 1e308 * 10, math.tointeger(3.0), math.ult(1, -1))
print(0x7fp-2, tonumber("z", 36), tonumber("1e2"), 9007199254740993 < 2.0 ^ 53, string.format("%a %g", 0.1, 1e-7))
