namespace Aia.Tests.Physics.Formats;

/// <summary>Each of these would take hours or all memory if it were followed to its end.</summary>
public sealed class LimitTests
{
    [Theory]
    [InlineData("a.lte", "D: DRIF\nA: LINE=(D, B)\nB: LINE=(A)", "contains itself")]
    [InlineData("a.lte", "D: DRIF\nA: LINE=(1000000000*D)", "a.lte:2: A has more than 1000000 elements")]
    [InlineData("a.lte", "D: DRIF\nA: LINE=(1000*(1000*(1000*D)))", "more than 1000000 elements")]
    [InlineData("a.lte", "#include: a.lte", "a.lte:1: files include themselves")]
    [InlineData("a.madx", "d: drift; a: line=(d, b); b: line=(a);", "contains itself")]
    [InlineData("a.madx", "d: drift; a(x): line=(a((x, x))); b: line=(a(d));", "more than 5000000 steps")]
    [InlineData("a.madx", "d: drift; a: line=(1e9*d);", "more than 1000000 elements")]
    [InlineData("a.madx", "s: sequence, l=0; s, at=0; endsequence;", "s contains itself")]
    [InlineData("a.madx", "call, file=a.madx;", "a.madx:1: files call themselves")]
    [InlineData("a.madx", "while (1 > 0) { x = x + 1; }", "does a loop never end?")]
    [InlineData("a.madx", "m: macro = { exec, m; }; exec, m;", "nested more than")]
    [InlineData("a.m", "ring={atringparam('R',3e9,1e9); atdrift('D',1)};", "at most 1000000 elements")]
    public void An_endless_or_huge_ring_is_refused(string name, string text, string expected) =>
        Assert.Contains(expected, Scratch.Refusal(name, text));

    [Theory]
    [InlineData("a.madx", "x = ", "(")]
    [InlineData("a.madx", "x = ", "-")]
    [InlineData("a.madx", "x: line = ", "(")]
    [InlineData("a.lte", "X: LINE=", "(")]
    [InlineData("a.m", "ring={atdrift('D',", "[")]
    [InlineData("a.json", "{\"elements\": [{\"T1\": ", "[")]
    public void Deep_nesting_does_not_overflow_the_stack(string name, string start, string open) =>
        Assert.Contains(
            $"{name}:1: ", Scratch.Refusal(name, $"{start}{new string(open[0], 100_000)}1{new string(')', open == "(" ? 100_000 : 0)};"));

    [Fact]
    public void A_web_of_deferred_expressions_is_walked_once()
    {
        var doubling = string.Concat(Enumerable.Range(1, 80).Select(level => $"x{level} := x{level - 1} + x{level - 1};"));

        Assert.Equal(
            Math.Pow(2, 80), Scratch.Read("a.madx", $"x0=1; {doubling} q: multipole, knl:={{0, x80}}; r: line=(q);").At("q").Normal(1));
    }

    [Fact]
    public void A_MAT_file_that_would_inflate_hugely_is_refused_by_its_first_bytes() =>
        Assert.Contains(
            "inflates to more than the limit of 128 MB",
            Scratch.Refusal("a.mat", new MatWriter(compressed: true).FileOf([14, 0, 0, 0, 0, 0, 0, 0xF0, .. new byte[1 << 16]])));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_MAT_file_that_is_cut_short_anywhere_is_refused(bool compressed)
    {
        Dictionary<string, object> drift = new() { ["FamName"] = "D", ["PassMethod"] = "DriftPass", ["Length"] = 1.5 };
        var whole = new MatWriter(compressed).File(("RING", [drift, drift]));

        Assert.All(Enumerable.Range(0, whole.Length), length => Assert.Contains("a.mat: ", Scratch.Refusal("a.mat", whole[..length])));
    }
}
