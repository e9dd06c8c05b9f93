using System.IO.Compression;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Journal;

/// <summary>A state's inputs as bytes: for each, its value, setpoint and quality; little-endian, and compressed with zlib.</summary>
internal static class StoredInputs
{
    public static byte[] From(MachineState state)
    {
        using var bytes = new MemoryStream();
        using (var writer = new BinaryWriter(new BufferedStream(new ZLibStream(bytes, CompressionLevel.Fastest))))
        {
            foreach (var (i, reading) in state.Readings.Index())
            {
                writer.Write(reading.Value);
                writer.Write(state.Setpoints.IsEmpty ? double.NaN : state.Setpoints[i]);
                writer.Write((byte)reading.Quality);
            }
        }

        return bytes.ToArray();
    }

    /// <param name="bytes">As stored.</param>
    /// <param name="stored">What each stored input is in the site, which may have changed since; null for one that it lacks.</param>
    /// <param name="site">Its inputs that were not stored are missing.</param>
    /// <param name="time">When the state was taken.</param>
    public static MachineState ToState(byte[] bytes, IEnumerable<Input?> stored, Site site, DateTimeOffset time)
    {
        var (readings, setpoints) = (
            MachineState.Empty(site).Readings.ToArray(), Enumerable.Repeat(double.NaN, site.Inputs.Length).ToArray());
        using var reader = new BinaryReader(new BufferedStream(new ZLibStream(new MemoryStream(bytes), CompressionMode.Decompress)));
        foreach (var input in stored)
        {
            var (value, setpoint, quality) = (reader.ReadDouble(), reader.ReadDouble(), (Quality)reader.ReadByte());
            if (input is not null)
            {
                (readings[input.Index], setpoints[input.Index]) = (new(value, quality), setpoint);
            }
        }

        // Reading to the end checks the stream's sum.
        _ = reader.BaseStream.ReadByte();
        return new(time, [.. readings]) { Setpoints = [.. setpoints] };
    }
}
