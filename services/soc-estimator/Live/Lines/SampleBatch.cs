using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using BatteryPlatform.SocEstimator.Live.Sharing;

namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>The samples of one request or message, packed as the journal stores them, and its bad lines.</summary>
/// <remarks>
/// Each is the length of the vehicle's id, the id in ASCII, and the four doubles of a <see cref="Sample"/>. A sample
/// that has no time has NaN.
/// </remarks>
internal sealed class SampleBatch(int expectedBytes = 0)
{
    public const int MaxIdLength = 64;
    public const int MaxErrors = 100;
    public const string IdRule = "1 to 64 letters, digits and . _ : -, starting with a letter or digit";
    private const int SampleBytes = 32;
    private const int ExampleLength = 200;

    private static readonly SearchValues<byte> IdBytes =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._:-"u8);

    private readonly Part?[] _parts = new Part?[Share.Count];

    /// <summary>The samples, by share.</summary>
    public IEnumerable<Part> Parts => _parts.OfType<Part>();

    /// <summary>The line of each sample.</summary>
    public List<int> Lines { get; } = [];

    public List<Problem> Errors { get; } = [];

    public double LastMs { get; private set; } = double.NaN;

    public int Refused { get; private set; }

    /// <summary>The lines that were sound, but had no reading.</summary>
    public int Unmatched { get; private set; }

    /// <summary>The samples that have no time.</summary>
    public int Untimed { get; private set; }

    public string? UnmatchedExample { get; private set; }

    public static string Shorten(string text) => text.Length > ExampleLength ? $"{text[..ExampleLength]}…" : text;

    /// <summary>An id is safe in an address, a topic and a page.</summary>
    public static bool IsId(ReadOnlySpan<byte> id) =>
        id.Length is > 0 and <= MaxIdLength && char.IsAsciiLetterOrDigit((char)id[0]) && !id.ContainsAnyExcept(IdBytes);

    /// <summary>Takes the first sample off packed ones.</summary>
    public static Sample Next(ref ReadOnlySpan<byte> packed, out ReadOnlySpan<byte> id)
    {
        id = packed.Slice(1, packed[0]);
        Sample sample = MemoryMarshal.Read<Sample>(packed[(1 + id.Length)..]);
        packed = packed[(1 + id.Length + SampleBytes)..];
        return sample;
    }

    /// <summary>Adds a sample, or refuses it if no battery could have sent it.</summary>
    public void Add(int line, ReadOnlySpan<byte> id, in Sample sample, double nowMs)
    {
        // This catches a time in milliseconds.
        const double MostAheadMs = 30 * 86_400_000.0;
        string? fault = !IsId(id) ? $"vehicle must be {IdRule}."
            : sample.TimeMs < 0 || sample.TimeMs > nowMs + MostAheadMs
                ? "time is before 1970, or over 30 days ahead. It must be Unix seconds or ISO 8601."
            : sample.VoltageV is < 0 or > 1e5 ? $"voltage_v is {sample.VoltageV}, but it must be from 0 to 100,000."
            : Math.Abs(sample.CurrentA) > 1e6 ? $"current_a is {sample.CurrentA}, which is beyond a million amperes."
            : sample.Celsius is < -100 or > 250 ? $"temperature_c is {sample.Celsius}, but it must be from -100 to 250."
            : null;
        if (fault is not null)
        {
            Refuse(line, fault);
            return;
        }

        int share = Share.Of(id);
        Part part = _parts[share] ??= new Part(share, new(expectedBytes / Share.Count + 128), []);
        Span<byte> room = part.Packed.GetSpan(1 + id.Length + SampleBytes);
        room[0] = (byte)id.Length;
        id.CopyTo(room[1..]);
        MemoryMarshal.Write(room[(1 + id.Length)..], in sample);
        part.Packed.Advance(1 + id.Length + SampleBytes);
        part.Samples.Add(Lines.Count);
        Lines.Add(line);
        Untimed += double.IsNaN(sample.TimeMs) ? 1 : 0;
        LastMs = sample.TimeMs;
    }

    public void Refuse(int line, string reason)
    {
        if (Refused++ < MaxErrors)
        {
            Errors.Add(new Problem("telemetry", line, "", reason));
        }
    }

    public void NoteUnmatched(ReadOnlySpan<byte> line)
    {
        Unmatched++;
        UnmatchedExample ??= Shorten(Encoding.UTF8.GetString(line[..Math.Min(line.Length, ExampleLength + 1)]));
    }

    /// <param name="Share">The share.</param>
    /// <param name="Packed">Its samples.</param>
    /// <param name="Samples">The index of each in the whole batch.</param>
    internal sealed record Part(int Share, ArrayBufferWriter<byte> Packed, List<int> Samples);
}
