namespace Aia.Tests.Service.Sites;

public sealed class SiteTextTests
{
    [Fact]
    public void A_label_stays_on_one_line_and_cannot_steer_a_terminal()
    {
        using var site = new SmallSite("element,quantity,pv,scale,label\nQF,K1L,Q,0.01,\"Main\nquad\e[2J\"\n");

        Assert.Equal(@"Main quad\u001b[2J", site.Load().Inputs[0].Label);
    }

    [Fact]
    public void A_unit_in_a_heading_is_refused_since_it_would_not_be_converted()
    {
        using var site = new SmallSite("element,quantity,pv,scale,offset (mA)\nQF,K1L,Q,0.01,5\n");

        Assert.Contains("did you mean 'offset'", site.Refusal());
    }

    [Fact]
    public void More_momenta_than_can_be_analysed_are_refused_with_the_site()
    {
        using var site = new SmallSite("element,quantity,pv,scale\nQF,K1L,Q,0.01\n");

        Assert.Contains(
            "at most 201 values, not 300", site.Refusal($"--momenta={string.Join(',', Enumerable.Range(0, 300).Select(i => $"{i}e-5"))}"));
    }
}
