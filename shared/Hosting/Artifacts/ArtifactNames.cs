using System.Buffers;
using System.IO.Hashing;
using System.Security.Cryptography;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>An artifact's name is the SHA-256 of its contents.</summary>
/// <remarks>
/// Series that only pass between stages are most of a sweep's bytes. They are named by 32 zeros and their XXH128, which
/// finds damage in a tenth of the time. No user can store one.
/// </remarks>
internal static class ArtifactNames
{
    private const string Transient = "00000000000000000000000000000000";
    private const int PieceBytes = 1 << 18;

    public static string Of(Stream contents, bool isTransient)
    {
        if (!isTransient)
        {
            return Convert.ToHexStringLower(SHA256.HashData(contents));
        }

        var hash = new XxHash128();
        using IMemoryOwner<byte> piece = MemoryPool<byte>.Shared.Rent(PieceBytes);
        while (contents.Read(piece.Memory.Span) is > 0 and var length)
        {
            hash.Append(piece.Memory.Span[..length]);
        }

        return Transient + Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    public static bool Fits(string name, Stream contents) =>
        Of(contents, name.StartsWith(Transient, StringComparison.Ordinal)) == name;
}
