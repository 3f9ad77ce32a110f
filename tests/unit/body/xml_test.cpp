#include "body/xml.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/error.h"

namespace imslint::body {
namespace {

using testing::ElementsAre;

std::vector<std::string_view> texts(const XmlDocument& document, std::string_view path,
                                    const void* from = nullptr) {
  std::vector<std::string_view> found;
  for (const XmlNode& node : document.select(compile_xml_path(path), from)) found.push_back(node.text);
  return found;
}

TEST(Xml, SelectsByNamespaceAndNotByPrefix) {
  const XmlDocument document(R"(<?xml version="1.0"?>
      <top xmlns="urn:a" xmlns:p="http://example.com/b" id="1" xml:lang="en">
        <item p:id="2"> one </item> <p:item>two</p:item> <item xmlns="">three</item>
        <p:item xmlns:p="urn:a">fo<!-- -->u<![CDATA[r&]]>&lt;&#65;</p:item>
      </top>)");
  ASSERT_EQ(document.error(), "");
  EXPECT_THAT(texts(document, "top/item"), ElementsAre("one", "two", "three", "four&<A"));
  EXPECT_THAT(texts(document, "/*/{urn:a}item"), ElementsAre("one", "four&<A"));
  EXPECT_THAT(texts(document, "//{http://example.com/b}item"), ElementsAre("two"));
  EXPECT_THAT(texts(document, "//@id"), ElementsAre("1", "2"));
  EXPECT_THAT(texts(document, "//@{http://example.com/b}id"), ElementsAre("2"));
  EXPECT_THAT(texts(document, "item"), ElementsAre());
}

TEST(Xml, GivesEachNodeOnceInDocumentOrder) {
  const XmlDocument document("<a><a><b>1</b></a><b>2</b></a>");
  EXPECT_THAT(texts(document, "//a//b"), ElementsAre("1", "2"));
  const void* inner = document.select(compile_xml_path("a/a")).at(0).element;
  EXPECT_THAT(texts(document, "//b", inner), ElementsAre("1"));
}

TEST(Xml, LeavesEntitiesUnexpanded) {
  const XmlDocument document(R"(<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>)");
  EXPECT_EQ(document.error(), "");
  EXPECT_THAT(texts(document, "a"), ElementsAre("&e;"));
}

TEST(Xml, RefusesWhatIsNotWellFormed) {
  for (const char* text : {"",
                           "<a>",
                           "<a></b>",
                           "<a/><a/>",
                           "<a/>x",
                           "<a b=c/>",
                           "<a b='1' b='2'/>",
                           "<a b='<'/>",
                           "<a>x & y</a>",
                           "<a>&e;</a>",
                           "<a b='&'/>",
                           "<p:a/>",
                           "<a p:b='1'/>",
                           "<a><b xmlns:p='u'/><p:c/></a>",
                           "\n<?xml version='1.0'?><a/>",
                           "<?xml?><a/>",
                           "<a><!-- -- --></a>",
                           "<a>]]></a>",
                           "<a>\x01</a>",
                           "<a>&#0;</a>",
                           "<a>\xE9</a>",
                           "<a b='1'c='2'/>",
                           "<a/><!DOCTYPE a>"}) {
    EXPECT_NE(XmlDocument(text).error(), "") << text;
  }
}

TEST(Xml, ReadsOtherEncodings) {
  for (const std::string encoding : {"ISO-8859-1", "windows-1252"}) {
    const XmlDocument document("<?xml version='1.0' encoding='" + encoding + "'?><a>\xE9</a>");
    EXPECT_THAT(texts(document, "a"), ElementsAre("\xC3\xA9")) << encoding;
  }
}

TEST(Xml, EntitiesThatSwellAreALimitAndNoError) {
  std::string text = "<!DOCTYPE a [<!ENTITY e0 'text'>";
  for (int i = 0; i < 30; ++i) text += fmt::format("<!ENTITY e{} '&e{};&e{};'>", i + 1, i, i);
  const XmlDocument document(text + "]><a b='&e30;'/>");
  EXPECT_EQ(document.error(), "");
  EXPECT_TRUE(document.over_limit());
}

TEST(Xml, DeepNestingIsALimitAndNoError) {
  for (const std::size_t depth : {kDeepestXml, kDeepestXml + 1, std::size_t{100'000}}) {
    std::string text;
    for (std::size_t i = 0; i < 2 * depth; ++i) text += i < depth ? "<a>" : "</a>";
    const XmlDocument document(text);
    EXPECT_EQ(document.error(), "");
    EXPECT_EQ(document.over_limit(), depth > kDeepestXml);
  }
}

TEST(Xml, RefusesBadPaths) {
  for (const char* path : {"", "a/", "a///b", "{urn:x", "{}a", "@a/b", "p:a", "a[1]"}) {
    EXPECT_THROW(compile_xml_path(path), InputError) << path;
  }
}

}  // namespace
}  // namespace imslint::body
