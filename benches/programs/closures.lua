local function make_counter()
  local count = 0
  return function(amount) count = count + amount; return count end
end
local counters, seed, total = {}, 1, 0
for _ = 1, 2000000 do
  seed = seed * 48271 % 2147483647
  local word = "word-" .. tostring(seed % 5000)
  local counter = counters[word]
  if not counter then counter = make_counter(); counters[word] = counter end
  counter(#word)
end
for _, counter in pairs(counters) do total = total + counter(0) end
print(total)
