using System.Text;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;

namespace Aia.Tests.Physics.Formats;

/// <summary>Reads a lattice that a test has just written.</summary>
internal static class Scratch
{
    public static LatticeFile Read(string name, string text, LatticeFileOptions? options = null) =>
        Read(name, Encoding.UTF8.GetBytes(text), options);

    public static LatticeFile Read(string name, byte[] bytes, LatticeFileOptions? options = null)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder.PathOf(name), bytes);
        return LatticeFile.Read(folder.PathOf(name), options ?? new());
    }

    public static string Refusal(string name, string text) => Refusal(name, Encoding.UTF8.GetBytes(text));

    public static string Refusal(string name, byte[] bytes) => Assert.Throws<InputException>(() => Read(name, bytes)).Message;

    /// <summary>The first element of that name.</summary>
    public static Element At(this LatticeFile file, string name) => file.Lattice.Elements.First(element => element.Name == name);

    /// <summary>Each named element and where it starts: "a@0 b@1.5".</summary>
    public static string Layout(this LatticeFile file) => string.Join(' ', file.Lattice.Elements.Zip(file.Lattice.ExitPositionsM())
        .Where(place => place.First.Name != "drift")
        .Select(place => FormattableString.Invariant($"{place.First.Name}@{Math.Round(place.Second - place.First.LengthM, 9) + 0.0}")));

    public static void HasNote(this LatticeFile file, string text) => Assert.Contains(text, string.Join('\n', file.Notes));
}
