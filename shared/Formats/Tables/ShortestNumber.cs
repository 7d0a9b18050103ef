using System.Buffers.Binary;
using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace BatteryPlatform.Formats.Tables;

/// <summary>
/// Writes the shortest text that reads back to a double's bits, as .NET does but in a third of the time.
/// </summary>
/// <remarks>
/// This is Giulietti's Schubfach. For numbers of everyday size its products are exact in 128 bits, so it needs no
/// table of rounded powers. All other numbers go to the library.
/// </remarks>
internal static class ShortestNumber
{
    /// <summary>The room that it needs, which is more than it fills.</summary>
    public const int MaxLength = 48;
    private const ulong HiddenBit = 1UL << 52;
    private const ulong EightZeros = 0x3030303030303030;

    private static readonly ulong[] Fives = [.. Enumerable.Range(0, 22).Select(power => (ulong)Math.Pow(5, power))];

    /// <returns>The number of bytes written.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(double number, Span<byte> text)
    {
        double size = Math.Abs(number);
        ulong bits = BitConverter.DoubleToUInt64Bits(size);
        int length;
        if (size < 1e15 && size == Math.Floor(size))
        {
            Utf8Formatter.TryFormat((long)number, text, out length);
            return length;
        }

        if (size is not (>= 1e-4 and < 1e15) || bits % HiddenBit == 0)
        {
            Utf8Formatter.TryFormat(number, text, out length);
            return length;
        }

        (ulong digits, int decimals) = Digits(bits % HiddenBit + HiddenBit, (int)(bits >> 52) - 1075);
        text[0] = (byte)'-';
        int sign = number < 0 ? 1 : 0;
        return sign + PlacePoint(digits, decimals, text[sign..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Digits, int Decimals) Digits(ulong significand, int exponent)
    {
        // With this many decimals, neighbouring doubles lie from 1 to 10 units apart.
        int decimals = -((exponent * 1262611) >> 22);
        (ulong five, int shift) = (Fives[decimals], -exponent - decimals);
        ulong value = Quarters(4 * significand, five, shift);
        ulong lowest = Quarters(4 * significand - 2, five, shift) + significand % 2;
        ulong highest = Quarters(4 * significand + 2, five, shift) - significand % 2;

        ulong tens = value / 40 * 10;
        if ((lowest <= 4 * tens) != (4 * tens + 40 <= highest))
        {
            return (lowest <= 4 * tens ? tens : tens + 10, decimals);
        }

        ulong below = value / 4;
        bool up = (lowest <= 4 * below) != (4 * below + 4 <= highest)
            ? 4 * below + 4 <= highest
            : value % 4 + below % 2 > 2;
        return (up ? below + 1 : below, decimals);
    }

    /// <summary>The product, shifted right. Its last bit is set if any was lost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Quarters(ulong quarters, ulong five, int shift)
    {
        ulong high = Math.BigMul(quarters, five, out ulong low);
        return (high << (64 - shift)) | (low >> shift) | (low << (64 - shift) == 0 ? 0UL : 1UL);
    }

    /// <summary>Writes a number of 16 or 17 digits, of which some decimals are not 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PlacePoint(ulong digits, int decimals, Span<byte> text)
    {
        (ulong leading, ulong sixteen) = Math.DivRem(digits, 10_000_000_000_000_000);
        (ulong high, ulong low) = Math.DivRem(sixteen, 100_000_000);
        ulong highDigits = EightDigits(high);
        ulong lowDigits = EightDigits(low);
        int count = leading == 0 ? 16 : 17;
        int whole = count - decimals;

        // The digits go where the decimals belong. Those before the point then move one place to the left.
        BinaryPrimitives.WriteUInt64LittleEndian(text, EightZeros);
        int end = count + 1 + Math.Max(1 - whole, 0);
        text[end - 17] = (byte)('0' + leading);
        BinaryPrimitives.WriteUInt64LittleEndian(text[(end - 16)..], highDigits | EightZeros);
        BinaryPrimitives.WriteUInt64LittleEndian(text[(end - 8)..], lowDigits | EightZeros);
        for (int place = 0; place < whole; place++)
        {
            text[place] = text[place + 1];
        }

        text[Math.Max(whole, 1)] = (byte)'.';
        int zeroBits = BitOperations.LeadingZeroCount(lowDigits)
            + (lowDigits == 0 ? BitOperations.LeadingZeroCount(highDigits) : 0);
        return end - zeroBits / 8;
    }

    /// <summary>One digit in each byte, the first in the lowest. Each round halves all groups at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong EightDigits(ulong number)
    {
        ulong fours = (number / 10_000) | (number % 10_000 << 32);
        ulong hundreds = (fours * 10_486 >> 20) & 0x0000007F0000007F;
        ulong twos = hundreds | ((fours - 100 * hundreds) << 16);
        ulong tens = (twos * 103 >> 10) & 0x000F000F000F000F;
        return tens | ((twos - 10 * tens) << 8);
    }
}
